import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { defineConfig, type Options } from 'tsup';

const shared: Options = { target: 'node20', removeNodeProtocol: false, splitting: false, silent: true };
const commonJs: Options = {
  ...shared,
  format: 'cjs',
  // tsup's own stand-in for import.meta.url takes jsdom for a browser.
  define: { 'import.meta.url': 'importMetaUrl' },
  inject: ['scripts/import-meta-url.ts'],
  // jest and Yarn PnP cannot run import() in CommonJS, so it becomes a require() that is just as lazy.
  esbuildOptions(options) {
    options.supported = { 'dynamic-import': false };
  },
};
const library = {
  index: 'src/index.ts',
  'aws-sdk': 'src/aws-sdk/index.ts',
  bullmq: 'src/bullmq/index.ts',
  remote: 'src/remote/index.ts',
};

const licences = (...names: string[]): Options['banner'] => ({
  js: names
    .map((name) => `/*! ${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}*/`)
    .join('\n'),
});

/** hyparquet is ESM only, so the command has it bundled, in a file that is loaded only for Parquet input. */
const parquet: Options = {
  ...commonJs,
  entry: { 'parquet-library': 'src/lists/tables/parquet-library.ts' },
  banner: licences('hyparquet', 'fzstd'),
};

/** Finding, reading and compiling code is most of a one-key run. */
const command: Options = {
  ...commonJs,
  entry: {
    cli: 'src/cli/main.ts',
    'presign-command': 'src/cli/presign-command.ts',
    'all-commands': 'src/cli/all-commands.ts',
  },
  noExternal: ['commander'],
  banner: licences('commander'),
  minify: true,
  esbuildPlugins: [
    {
      name: 'load-on-need',
      setup(build) {
        build.onResolve({ filter: /\/(parquet-library|presign-command|all-commands)\.js$/ }, ({ path }) => ({
          path: `./${basename(path, '.js')}.cjs`,
          external: true,
        }));
        // commander needs this only for commands that are programs of their own, and it takes 6 ms to load.
        build.onLoad({ filter: /commander.lib.command\.js$/ }, ({ path }) => ({
          contents: readFileSync(path, 'utf8').replace("require('node:child_process')", 'undefined'),
        }));
      },
    },
  ],
};

// Every file lands directly in dist/, because the pool looks for the worker file beside its own.
export default defineConfig([
  { ...shared, entry: library, format: 'esm', dts: true },
  { ...commonJs, entry: library, dts: true },
  // CommonJS starts sooner, which is most of a one-key run.
  command,
  parquet,
  // Piscina loads this with require(). Node 20 aborts the process if a thread is ended while it requires ESM.
  { ...commonJs, entry: { 'signpool-worker': 'workers/entry.ts' } },
]);
