import { readBlocks } from './index.js';
import { ownColumns } from './own-columns.js';
import { InputError } from './problems.js';
import { asRows, type Cell, type ReadOptions, type Row, textOf } from './row.js';
import { columnNamed } from './tables/column-names.js';

/** What an inventory or a saved listing says about an object. */
export interface SavedObject {
  key: string;
  bucket?: string;
  /** Left out where the listing rounds it. */
  size?: number;
  /** Without quotes. */
  etag?: string;
  /** Under a KMS or a customer's key, so that the ETag is no MD5. */
  encrypted?: boolean;
}

type Details = Record<'size' | 'etag' | 'isLatest' | 'encryption', number | undefined>;

/** Yields the current versions, a block at a time. A bad row, or a listing that is cut short, is an error. */
export async function* readObjects(path: string, options: ReadOptions): AsyncGenerator<SavedObject[]> {
  let last: { names: string; details: Details } | undefined;
  for await (const block of readBlocks(path, { ...options, needsAll: true })) {
    yield asRows(block).rows.flatMap((row) => {
      if (row.problem) throw new InputError(`${block.file}:${row.line}`, row.problem);
      const { names, cells } = ownColumns(row);
      if (last?.names !== names.join('\0')) last = { names: names.join('\0'), details: findDetails(names) };
      return objectOf(row, cells, last.details) ?? [];
    });
  }
}

function findDetails(names: readonly string[]): Details {
  return {
    size: columnNamed(names, 'size', 'sizebytes', 'bytes', 'contentlength'),
    etag: columnNamed(names, 'etag'),
    isLatest: columnNamed(names, 'islatest'),
    encryption: columnNamed(names, 'encryptionstatus'),
  };
}

function objectOf({ key, bucket }: Row, cells: Cell[], details: Details): SavedObject | undefined {
  const text = (name: keyof Details): string => textOf(cells[details[name] ?? -1] ?? '').trim();
  if (key === undefined || /^false$/i.test(text('isLatest'))) return undefined;
  const [, size] = /^(\d+)(?: *(?:B|Bytes?))?$/.exec(text('size')) ?? [];
  const encryption = text('encryption');
  return {
    key,
    bucket,
    size: size === undefined ? undefined : Number(size),
    etag: text('etag').replaceAll('"', '') || undefined,
    encrypted: encryption === '' ? undefined : !/^(?:NOT-SSE|SSE-S3|SSE-COS|false)$/i.test(encryption),
  };
}
