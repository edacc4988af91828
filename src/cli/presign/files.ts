import { fstatSync, type Stats, statSync } from 'node:fs';
import { extname } from 'node:path';
import { UsageError } from '../problems.js';
import { warn } from '../terminal.js';
import { OUTPUT_FORMATS } from './render.js';

/** What the AWS CLI's --output takes, and our own formats. */
const FORMAT_NAMES = ['json', 'text', 'table', 'yaml', 'yaml-stream', 'tsv', ...OUTPUT_FORMATS];

/** A fault here is reported by whoever opens the file. */
function regularFile(place: string | number): Stats | undefined {
  try {
    const stats = typeof place === 'number' ? fstatSync(place) : statSync(place);
    return stats.isFile() ? stats : undefined;
  } catch {
    return undefined;
  }
}

/** Stops a run that would write over its own input, or to a file that is named like a format. */
export function checkOutput(output: string | undefined, inputs: string[]): void {
  if (output !== undefined && FORMAT_NAMES.includes(output)) {
    throw new UsageError(
      `--output names a file. Choose a format with --to ${OUTPUT_FORMATS.join('|')}, or write ./${output} for that file.`,
    );
  }
  const written = regularFile(output === undefined || output === '-' ? 1 : output);
  for (const input of written ? inputs : []) {
    const read = regularFile(input === '-' ? 0 : input);
    if (read && read.ino === written?.ino && read.dev === written.dev)
      throw new UsageError(`${output ?? 'stdout'} is the input too. Write the URLs to another file.`);
  }
}

const FORMAT_OF_NAME: Record<string, string> = {
  '.csv': 'csv',
  '.json': 'jsonl',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
};

/** For a run with no --to. Scripts rely on its bare URLs, so the name of the file changes nothing. */
export function hintAtFormat(output = ''): void {
  const format = FORMAT_OF_NAME[extname(output).toLowerCase()];
  if (format)
    warn(`${output} gets bare URLs, whatever its name. Give --to ${format} to have each beside its key.`);
}

/** Other tools choose their output with --format, and commander would suggest --from. */
export function refuseFormatFlag(name: string): never {
  const format = FORMAT_OF_NAME[`.${name}`] ?? OUTPUT_FORMATS.join('|');
  throw new UsageError(`There is no --format. Give --to ${format} for the output, or --from for the input.`);
}

export function totalSize(inputs: string[]): number {
  return inputs.reduce((sum, input) => sum + (regularFile(input === '-' ? 0 : input)?.size ?? 0), 0);
}
