import type { Vendor } from '../vendor.js';
import { signing } from './signing.js';
import { store } from './store.js';

export const oss: Vendor = { ...signing, store };
