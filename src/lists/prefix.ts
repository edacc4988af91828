import { type Block, badRow, type KeyBlock, type Row } from './row.js';

/** Puts back the folder that a listing left out of its names. */
export function withPrefix(block: Block | KeyBlock, prefix: string): Block | KeyBlock {
  if ('keys' in block) return { ...block, keys: block.keys.map((key) => prefix + key), text: undefined };
  return { ...block, rows: block.rows.map((row) => prefixRow(row, prefix)) };
}

function prefixRow(row: Row, prefix: string): Row {
  const { line, key, columns, cells } = row;
  if (!key || row.problem) return row;
  if (row.isWhole) return badRow(line, 'This row has a whole key, which --prefix would make wrong.');
  row.key = prefix + key;
  // So that the output can be read again without the flag.
  const at = columns?.indexOf('key') ?? -1;
  if (cells?.[at] === key) cells[at] = row.key;
  return row;
}
