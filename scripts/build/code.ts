import { chmodSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { transform } from 'esbuild';
import { type OutputOptions, type Plugin, type RollupCache, rollup } from 'rollup';
import { isTakenWhole, wholeBuiltins } from './builtins.js';
import { LIBRARY, sharedChunks } from './chunks.js';
import { isExternal, packages } from './packages.js';
import { sources, target } from './sources.js';

/** Compiling code is much of a one-key run. The library stays readable, for its users' stack traces. */
const minifyCommand: Plugin = {
  name: 'minify-command',
  async renderChunk(code, { moduleIds }) {
    const isCommand = (id: string): boolean =>
      ['src/cli', 'src/lists'].some((at) => id.startsWith(resolve(at)));
    if (moduleIds.some(isCommand))
      return (await transform(code, { minify: true, format: 'cjs', target })).code;
  },
};

const ESM: OutputOptions = { format: 'es', entryFileNames: '[name].js', chunkFileNames: '[name]-[hash].js' };
const COMMON_JS: OutputOptions = {
  format: 'cjs',
  entryFileNames: '[name].cjs',
  chunkFileNames: '[name]-[hash].cjs',
  exports: 'named',
  esModule: true,
  // jest and Yarn PnP cannot run import() in CommonJS, so it becomes a require() that is just as lazy.
  dynamicImportInCjs: false,
};

let cache: RollupCache | undefined;

async function write(input: Record<string, string>, output: OutputOptions): Promise<void> {
  const isEsm = output.format === 'es';
  const bundle = await rollup({
    input,
    external: (path) => isExternal(path) && !(isEsm && isTakenWhole(path)),
    plugins: [sources, isEsm && wholeBuiltins, packages],
    // As package.json says.
    treeshake: { moduleSideEffects: false },
    // The cache also holds what each import resolved to.
    cache: isEsm ? undefined : cache,
  });
  cache ??= bundle.cache;
  // Every file lands directly in dist/, because the pool looks for the worker file beside its own.
  await bundle.write({ dir: 'dist', generatedCode: 'es2015', hoistTransitiveImports: false, ...output });
}

mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) if (/\.c?js$/.test(name)) rmSync(`dist/${name}`);

// The command is CommonJS, which starts sooner.
await write(
  { ...LIBRARY, cli: 'src/cli/main.ts' },
  { ...COMMON_JS, manualChunks: sharedChunks(), plugins: [minifyCommand] },
);
chmodSync('dist/cli.cjs', 0o755);
await write(LIBRARY, { ...ESM, manualChunks: sharedChunks() });
// One file, so that it can be copied beside a bundle. Piscina loads it with require(), and Node 20 aborts the
// process if a thread is ended while it requires ESM.
await write({ 'signpool-worker': 'workers/entry.ts' }, { ...COMMON_JS, inlineDynamicImports: true });
