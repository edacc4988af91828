import { SignpoolError } from '../../errors.js';
import type { SignOptions } from '../../signing/types.js';
import { InputError } from '../problems.js';
import type { Row } from '../readers/row.js';
import { CsvWriter } from '../writers/csv.js';
import { jsonLine } from '../writers/jsonl.js';
import { type OutputRecord, recordMaker } from '../writers/records.js';
import type { SignedBlock } from './row-signer.js';

export const OUTPUT_FORMATS = ['url', 'csv', 'jsonl'] as const;

interface OutputFlags {
  to: (typeof OUTPUT_FORMATS)[number];
  rawCells?: boolean;
}

/** Yields a block's output and its bad rows, in the order of the input. */
export type Render = (block: SignedBlock) => Generator<string | Uint8Array | InputError>;

export function renderer({ to, rawCells = false }: OutputFlags, options: SignOptions): Render {
  const csv = new CsvWriter(rawCells);
  const makeRecord =
    to === 'url'
      ? (_: Row, url: string): OutputRecord => ({ names: [], cells: [url] })
      : recordMaker(options);
  const lineOf = {
    url: ({ cells }: OutputRecord) => `${cells[0]}\n`,
    csv: (record: OutputRecord) => csv.line(record),
    jsonl: jsonLine,
  }[to];

  return function* ({ file, rows, batches, isPlain }) {
    if (to === 'url' && isPlain) return yield* batches.map((batch) => batch.bytes);
    const signed = batches.flatMap(({ items, urls, date }) =>
      items.map((row, at) => makeRecord(row, urls[at] as string, date)),
    );
    const recordOf = isPlain
      ? undefined
      : new Map(batches.flatMap(({ items }): Row[] => items).map((row, at) => [row, signed[at]]));
    let text = to === 'csv' ? csv.header(signed) : '';
    for (const [at, row] of rows.entries()) {
      const record = recordOf ? recordOf.get(row) : signed[at];
      try {
        if (record) text += lineOf(record);
      } catch (error) {
        if (!(error instanceof SignpoolError)) throw error;
        row.problem = error;
      }
      if (!row.problem) continue;
      yield text;
      text = '';
      yield new InputError(`${file}:${row.line}`, row.problem);
    }
    yield text;
  };
}
