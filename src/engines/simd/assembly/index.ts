export { digestBytes, resetState } from './hashes';
export { absorb, DIGESTS, queueBlocks, queueEnding, storeDigests } from './lanes';
export { signBatch, signBatchDirectly } from './sign';
export { STATE } from './state';

/** The kernel allocates nothing. Memory from here on is the caller's to lay out. */
export const FREE_MEMORY: usize = __heap_base;
