import type { Store } from '../store.js';

export const store: Store = { listVersion: 1, encodesKeys: false, checksums: {}, opaqueEtags: [] };
