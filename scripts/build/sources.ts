import { dirname, resolve } from 'node:path';
import { transform } from 'esbuild';
import type { Plugin } from 'rollup';

export const target = 'node20';

/** Finds and compiles our own files. */
export const sources: Plugin = {
  name: 'sources',
  resolveId: (path, importer) =>
    importer && path.startsWith('.') ? resolve(dirname(importer), path.replace(/\.js$/, '.ts')) : undefined,
  async transform(code, sourcefile) {
    const loader = (['ts', 'json'] as const).find((extension) => sourcefile.endsWith(`.${extension}`));
    return loader && (await transform(code, { loader, target, format: 'esm', sourcefile })).code;
  },
  // Rollup's own stand-in takes jsdom for a browser. A bundler that writes ESM leaves no __filename.
  resolveImportMeta: (property, { format }) =>
    format === 'cjs' && property === 'url'
      ? "(typeof __filename === 'string' ? require('node:url').pathToFileURL(__filename).href : '')"
      : undefined,
};
