import type { Store } from '../store.js';

export const store: Store = { listVersion: 2, encodesKeys: true, checksums: {}, opaqueEtags: [] };
