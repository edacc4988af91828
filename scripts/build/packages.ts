import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { isAbsolute } from 'node:path';
import { build } from 'esbuild';
import type { Plugin } from 'rollup';
import { target } from './sources.js';

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const INSTALLED = Object.keys({ ...dependencies, ...peerDependencies });
const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const BUNDLED = '\0bundled:';

export function isExternal(path: string): boolean {
  return isBuiltin(path) || INSTALLED.some((name) => `${path}/`.startsWith(`${name}/`));
}

function licenceIn(folder: string): string {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} has no licence file, so it cannot be bundled.`);
  return `/*! ${folder.split('node_modules/').at(-1)}\n\n${readFileSync(`${folder}/${file}`, 'utf8')}*/`;
}

/** Bundles each package that users do not install with ours, unedited, and with the licences of all that it holds. */
export const packages: Plugin = {
  name: 'packages',
  resolveId: (path, importer) =>
    importer && !path.startsWith('.') && !isAbsolute(path) ? BUNDLED + path : undefined,
  async load(id) {
    if (!id.startsWith(BUNDLED)) return;
    const { outputFiles, metafile } = await build({
      entryPoints: [id.slice(BUNDLED.length)],
      bundle: true,
      external: INSTALLED,
      platform: 'node',
      format: 'esm',
      target,
      metafile: true,
      write: false,
    });
    const folders = new Set(Object.keys(metafile.inputs).flatMap((path) => PACKAGE_FOLDER.exec(path) ?? []));
    return {
      code: outputFiles.map(({ text }) => text).join(''),
      // A CommonJS package comes out as one default export.
      syntheticNamedExports: Object.values(metafile.outputs).every(
        ({ exports }) => `${exports}` === 'default',
      ),
      meta: { licences: [...folders].map(licenceIn) },
    };
  },
  banner({ moduleIds }) {
    return [...new Set(moduleIds.flatMap((id) => this.getModuleInfo(id)?.meta.licences ?? []))].join('\n');
  },
};
