import { STORAGE_CLASS } from '../detecting/details.js';

/** The text that a tool prints for the objects of a bucket. */
export interface ListingFormat {
  tool: string;
  /** Patterns for an object's line; the first that fits counts. Groups become columns, and one is the `key`. */
  entries: string[];
  /** A folder whose objects are not listed. */
  folder?: RegExp;
  /** Headers, rules and totals. */
  noise?: RegExp;
  /** What a key has that the tool did not print exactly, and what to do about it. */
  inexact?: [key: RegExp, message: string];
  /** Its names start below the folder that was listed. */
  isRelative?: boolean;
  /** It prints s3://bucket/key, always or when asked to. */
  hasAddresses?: boolean;
  /** Its lines are so plain that the first must all fit before they are taken for this tool's. */
  isFaint?: boolean;
  /** Objects whose key ends in a slash are signed like any other. */
  keepsMarkers?: boolean;
}

const DAY = String.raw`\d{4}-\d\d-\d\d`;
const CLOCK = String.raw`\d\d:\d\d:\d\d`;
const DECIMAL = String.raw`\d+(?:\.\d+)?`;
const ETAG = String.raw`(?<etag>[\da-fA-F]{32}(?:-\d+)?)`;
const TOTALS = /^ *Total (?:Objects|Size): /;

const AWS_LEAD = `(?<last_modified>${DAY} ${CLOCK}) +(?<size>${DECIMAL}(?: (?:Bytes?|[KMGTPE]iB))?)`;
const RCLONE_SIZE = String.raw` *(?<size>\d+)(?<=^.{9}|\d{10})`;
const RCLONE_STAND_INS: ListingFormat['inexact'] = [
  /[\u2400-\u241f\u2421\u201b]|(?:^|\/)\uff0e{1,2}(?:\/|$)/,
  'rclone prints stand-ins for some characters, and this name has one. List the bucket with --recursive.',
];

export const LISTING_FORMATS: readonly ListingFormat[] = [
  {
    tool: 'aws s3 ls',
    entries: [
      // The size is right-aligned in ten columns. That tells 12 bytes of "KiB notes.txt" from 12 KiB of "notes.txt".
      `${AWS_LEAD}(?<=^.{30})(?: |$)(?<key>.*)`,
      String.raw`${AWS_LEAD}(?<=\d{11}) (?<key>.+)`,
      // Where the spaces were squeezed. Another tool's wider gap or unit must not become part of the key.
      String.raw`${AWS_LEAD} (?!\s|[kKMGT]?B )(?<key>.+)`,
    ],
    folder: /^ +PRE .*\/$/s,
    noise: TOTALS,
    keepsMarkers: true,
  },
  {
    tool: 's3cmd ls',
    entries: [
      String.raw`(?<last_modified>${DAY} \d\d:\d\d) +(?<size>\d+[kKMGT]?) +(?:${ETAG} +)?(?:(?<storage_class>[A-Z_]+) +)?(?<key>s3://.+)`,
    ],
    folder: /^ +DIR +s3:\/\//,
    hasAddresses: true,
  },
  {
    tool: 's5cmd ls',
    // Older releases put one space before the key.
    entries: [
      String.raw`(?<last_modified>\d{4}/\d\d/\d\d ${CLOCK}) (?:(?<storage_class>[A-Z_]+) | {3})(?:${ETAG})? +(?<size>${DECIMAL}[KMGT]?) {1,2}(?<key>.+)`,
    ],
    folder: /^ {20,}DIR .*\/$/s,
    inexact: [
      /^.{50,} (?:null|[\w.+=-]{31,})$(?<!\.\w{1,5})/,
      'This line may end in a version ID. Use s5cmd --json.',
    ],
    isRelative: true,
    hasAddresses: true,
  },
  {
    tool: 'mc ls',
    entries: [
      String.raw`\[(?<last_modified>${DAY} ${CLOCK} [\w+-]+)\] *(?<size>${DECIMAL}(?:[KMGTP]i)?B)(?: (?<storage_class>${STORAGE_CLASS}))?(?: (?<version_id>\S+) v\d+ (?:PUT|(?<deleted>DEL)))? (?<key>.+)`,
    ],
    noise: TOTALS,
    isRelative: true,
  },
  {
    tool: 'rclone lsl',
    entries: [String.raw`${RCLONE_SIZE} (?<last_modified>${DAY} ${CLOCK}\.\d{9}) (?<key>.+)`],
    inexact: RCLONE_STAND_INS,
    isRelative: true,
  },
  {
    tool: 'rclone ls',
    entries: [`${RCLONE_SIZE} (?<key>.+)`],
    inexact: RCLONE_STAND_INS,
    isRelative: true,
    isFaint: true,
  },
  {
    tool: 'coscli ls',
    entries: [
      String.raw` +(?<key>\S(?:.*\S)?) +\| +(?<storage_class>[A-Z_]+) +\| +(?<last_modified>${DAY}T\S+) +\| +(?:"?${ETAG}"? +\| +)?(?<size>${DECIMAL} +[KMGTP]?B) *(?:\|[^|]*)?`,
    ],
    folder: /\/ +\| +DIR +\|[ |]*$/,
    noise: /^ +KEY +\| +TYPE +\| +LAST MODIFIED +\||^-+(?:\+-+){3,}$|^ +-[ +-]*$|^ +TOTAL OBJECTS: +\|/,
  },
];

/** A tool that prints an object of JSON for each entry. */
export interface JsonListing extends Pick<ListingFormat, 'tool' | 'inexact' | 'isRelative'> {
  /** The fields that mark its entries. The first holds the key. */
  fields: [string, ...string[]];
  isFolder(entry: Record<string, unknown>): boolean;
}

export const JSON_LISTINGS: readonly JsonListing[] = [
  {
    tool: 'rclone lsjson',
    fields: ['Path', 'Name', 'IsDir'],
    isFolder: ({ IsDir }) => IsDir === true,
    inexact: RCLONE_STAND_INS,
    isRelative: true,
  },
  {
    tool: 'mc ls',
    fields: ['key', 'status', 'type', 'lastModified'],
    isFolder: ({ type }) => type === 'folder',
    isRelative: true,
  },
  {
    tool: 's5cmd ls',
    fields: ['key', 'type'],
    isFolder: ({ key, type }) => type === 'directory' && String(key).startsWith('s3://'),
  },
];
