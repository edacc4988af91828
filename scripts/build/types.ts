import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { LIBRARY } from './chunks.js';
import { isExternal } from './packages.js';

const bundle = await rollup({ input: LIBRARY, external: isExternal, plugins: [dts()] });
for (const extension of ['d.ts', 'd.cts'])
  await bundle.write({
    dir: 'dist',
    entryFileNames: `[name].${extension}`,
    chunkFileNames: `types-[hash].${extension}`,
  });
