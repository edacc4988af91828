import { asBuffer } from '../../engines/buffers.js';
import { SignpoolError } from '../../errors.js';
import type { SignOptions } from '../../index.js';
import { asRows, type Row } from '../../lists/row.js';
import { readProvider } from '../../providers/index.js';
import type { TargetFlags } from '../flags.js';
import { InputError } from '../problems.js';
import { CsvWriter } from '../writers/csv.js';
import { CurlConfigWriter } from '../writers/curl-config.js';
import { jsonLine } from '../writers/jsonl.js';
import { type OutputRecord, recordMaker } from '../writers/records.js';
import type { SignedBlock } from './block-signer.js';

export const OUTPUT_FORMATS = ['url', 'csv', 'jsonl', 'curl'] as const;

/** V8 gives a string of 128 kB or more pages of its own, which cost more than rendering it. */
const PIECE_BYTES = 80_000;

export interface OutputFlags extends Pick<TargetFlags, 'provider'> {
  to: (typeof OUTPUT_FORMATS)[number];
  rawCells?: boolean;
}

interface Writer<T> {
  record(row: Row, url: string, date: Date): T;
  /** Sees the next records before they are written. */
  header?(records: (T | undefined)[]): string;
  /** Throws if the record cannot be written. */
  line(record: T): string;
}

/** Yields a block's output and its bad rows, in the order of the input. */
export type Render = (signed: SignedBlock) => Iterable<string | Uint8Array | InputError>;

export function renderer({ to, provider, rawCells = false }: OutputFlags, options: SignOptions): Render {
  const record = recordMaker(options, readProvider(provider));
  switch (to) {
    case 'url': {
      const rowByRow = renderWith<string>({ record: (_, url) => url, line: (url) => `${url}\n` });
      return (signed) => (signed.isAllSigned ? [signed.lines] : rowByRow(signed));
    }
    case 'csv': {
      const csv = new CsvWriter(rawCells);
      return renderWith<OutputRecord>({
        record,
        header: (records) => csv.header(records),
        line: (one) => csv.line(one),
      });
    }
    case 'jsonl':
      return renderWith({ record, line: jsonLine });
    case 'curl': {
      const curl = new CurlConfigWriter(options);
      return renderWith({
        record: (row, url) => ({ row, url }),
        line: ({ row, url }) => curl.entry(row, url),
      });
    }
  }
}

function renderWith<T>(writer: Writer<T>): Render {
  return function* ({ block, lines, dateOf }) {
    for (const { rows, urls } of pieces(asRows(block).rows, asBuffer(lines))) {
      let next = 0;
      const records = rows.map((row) =>
        row.problem ? undefined : writer.record(row, urls[next++] as string, dateOf(row)),
      );
      let text = writer.header?.(records) ?? '';
      for (const [at, row] of rows.entries()) {
        try {
          if (!row.problem) text += writer.line(records[at] as T);
        } catch (error) {
          if (!(error instanceof SignpoolError)) throw error;
          row.problem = error;
        }
        if (!row.problem) continue;
        yield text;
        text = '';
        yield new InputError(`${block.file}:${row.line}`, row.problem);
      }
      yield text;
    }
  };
}

/** Cuts the URLs into pieces, each with its rows and the bad rows among them. */
function* pieces(rows: Row[], lines: Buffer): Generator<{ rows: Row[]; urls: string[] }> {
  let done = 0;
  for (let start = 0; start < lines.length; ) {
    const end = lines.indexOf('\n', Math.min(start + PIECE_BYTES, lines.length - 1));
    const urls = lines.toString('latin1', start, end).split('\n');
    const first = done;
    for (let count = 0; count < urls.length; done++) if (!rows[done]?.problem) count++;
    yield { rows: rows.slice(first, done), urls };
    start = end + 1;
  }
  if (done < rows.length) yield { rows: rows.slice(done), urls: [] };
}
