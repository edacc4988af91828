import { defineConfig } from 'tsup';

const shared = { target: 'node20', removeNodeProtocol: false, splitting: false, silent: true };
const library = { index: 'src/index.ts', bullmq: 'src/bullmq/index.ts' };

// Every file lands directly in dist/, because the pool looks for the worker file beside its own.
export default defineConfig([
  { ...shared, entry: library, format: ['esm', 'cjs'], shims: true, dts: true },
  // CommonJS starts sooner, which is most of a one-key run.
  { ...shared, entry: { cli: 'src/cli/main.ts' }, format: 'cjs', shims: true },
  // Piscina loads this with require(). Node 20 aborts the process if a thread is ended while it requires ESM.
  { ...shared, entry: { 'signpool-worker': 'workers/entry.ts' }, format: 'cjs' },
]);
