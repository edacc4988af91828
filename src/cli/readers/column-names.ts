import { describe } from '../../errors.js';
import { UsageError } from '../problems.js';

/** A name from the first list wins over any from the second. */
const SURE_NAMES = ['key', 'keys', 'objectkey', 's3key', 'coskey', 'filekey', 'keyname'];
const LIKELY_NAMES = [
  'object',
  'objectname',
  'objectpath',
  'path',
  'filepath',
  's3path',
  's3uri',
  'uri',
  'file',
  'filename',
  'name',
];

/** So that "Object Key", "object_key" and "objectKey" are one name. */
function plain(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

function columnsNamed(names: readonly string[], wanted: readonly string[]): number[] {
  return names.flatMap((name, at) => (wanted.includes(plain(name)) ? at : []));
}

/** The columns that could hold the keys, and whether their name leaves no doubt. */
export function keyCandidates(
  names: readonly string[],
  column?: string,
): { columns: number[]; isSure: boolean } {
  if (column !== undefined && names.includes(column))
    return { columns: [names.indexOf(column)], isSure: true };
  const sure = columnsNamed(names, column === undefined ? SURE_NAMES : [plain(column)].filter(Boolean));
  return sure.length > 0 || column !== undefined
    ? { columns: sure, isSure: true }
    : { columns: columnsNamed(names, LIKELY_NAMES), isSure: false };
}

export interface KnownColumns {
  key?: number;
  bucket?: number;
  versionId?: number;
}

export function findColumns(place: string, names: readonly string[], column?: string): KnownColumns {
  const { columns } = keyCandidates(names, column);
  if (columns.length > 1) {
    const rivals = columns.map((at) => describe(names[at])).join(' and ');
    throw new UsageError(`${place}: ${rivals} could each hold the keys. Name one with --column.`);
  }
  return {
    key: columns[0],
    bucket: columnNamed(names, 'bucket', 'bucketname', 's3bucket'),
    versionId: columnNamed(names, 'versionid'),
  };
}

export function columnNamed(names: readonly string[], ...wanted: string[]): number | undefined {
  return columnsNamed(names, wanted)[0];
}
