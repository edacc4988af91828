import type { Provider } from '../signing/provider.js';
import type { Store } from './store.js';

/** All that is true of one vendor: how it signs, and what the rest of signpool needs to know. */
export interface Vendor extends Provider {
  store: Store;
}
