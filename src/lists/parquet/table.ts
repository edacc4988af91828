import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress } from 'fzstd';
import type { Compressors } from 'hyparquet';

// hyparquet is ESM only. The build bundles this module into a CommonJS file that only Parquet input loads.

export { asyncBufferFromFile, parquetScan, parquetSchema } from 'hyparquet';

/** Snappy is built in. */
export const compressors: Compressors = {
  GZIP: (page, maxOutputLength) => gunzipSync(page, { maxOutputLength: maxOutputLength || 1 }),
  BROTLI: (page, maxOutputLength) => brotliDecompressSync(page, { maxOutputLength: maxOutputLength || 1 }),
  ZSTD: (page) => decompress(page),
};
