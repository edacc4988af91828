import { describe } from '../../errors.js';
import { MAX_PARAMETER_CHARACTERS } from '../../signing/limits.js';
import { type Fallback, fallback } from '../route.js';
import { isPlain } from '../snapshot.js';
import type { Fields } from '../types.js';

// Two inputs have one shape if they have the same fields, and each pair of values is of one kind or equal.
// Where a field goes in a request is not written here: the installed SDK shows that, in probe.ts.

/** Fields whose value the SDK only passes on. */
const PASSED_ON = new Set(
  `ACL BucketKeyEnabled BypassGovernanceRetention CacheControl ChecksumCRC32 ChecksumCRC32C ChecksumCRC64NVME
  ChecksumMD5 ChecksumSHA1 ChecksumSHA256 ChecksumSHA512 ChecksumXXHASH128 ChecksumXXHASH3 ChecksumXXHASH64
  ContentDisposition ContentEncoding ContentLanguage ContentLength ContentMD5 ContentType ExpectedBucketOwner
  Expires GrantFullControl GrantRead GrantReadACP GrantWriteACP IfMatch IfMatchLastModifiedTime IfMatchSize
  IfModifiedSince IfNoneMatch IfUnmodifiedSince MFA ObjectLockLegalHoldStatus ObjectLockMode PartNumber Range
  RequestPayer ResponseCacheControl ResponseContentDisposition ResponseContentEncoding ResponseContentLanguage
  ResponseContentType ResponseExpires SSEKMSEncryptionContext SSEKMSKeyId ServerSideEncryption StorageClass
  Tagging UploadId VersionId WebsiteRedirectLocation WriteOffsetBytes`.split(/\s+/),
);
/** Fields whose value steers the SDK, so that each value makes a shape of its own. */
const STEERING = new Set(['ChecksumAlgorithm', 'ChecksumMode']);

type Value = string | number | Date;
/** Versions of the SDK agree on how a `line` is signed as a header, and not on the white space of a `text`. */
type Kind = 'ascii' | 'line' | 'text' | 'count' | 'date';

/** For each kind, a value as awkward as any other of it, and different for each slot. */
const SAMPLES: Record<Kind, (slot: number) => Value> = {
  ascii: (slot) => `Slot ${slot},  "a/../B" +%20 \\;=&?#!'()*~$&`,
  line: (slot) => `${SAMPLES.ascii(slot)}e\u0301éÿ云😀`,
  text: (slot) => ` ${SAMPLES.line(slot)} \t\r\n\0\v\u0085\u00a0\u2028\u202f\u3000\ufeff `,
  count: (slot) => Number.MAX_SAFE_INTEGER - slot,
  date: (slot) => new Date(Date.UTC(2001 + slot, 1 + slot, 3 + slot, 4, 5, slot, 999)),
};

const CONSTANTS: unknown[] = [true, false, '', 0, null, undefined];

const SAMPLE_KEY = `/./${SAMPLES.text(0)}//../`;
const TRIMMED_ASCII = /^[!-~](?:[ -~]*[!-~])?$/;
const ODD_SPACE = /^ | $|[^\S ]|\p{Cc}/u;

/** Empty text and zero have no kind, because some versions of the SDK leave them out. */
function kindOf(value: unknown): Kind | undefined {
  if (typeof value === 'string') return TRIMMED_ASCII.test(value) ? 'ascii' : textKind(value);
  if (typeof value === 'number') return Number.isSafeInteger(value) && value > 0 ? 'count' : undefined;
  const year = value instanceof Date ? value.getUTCFullYear() : 0;
  return year >= 1000 && year <= 9999 ? 'date' : undefined;
}

/** The SDK throws on a lone surrogate in some places and not in others. */
function textKind(text: string): Kind | undefined {
  if (text === '' || !text.isWellFormed()) return undefined;
  return ODD_SPACE.test(text) ? 'text' : 'line';
}

export interface InputShape {
  id: string;
  /** What varies within the shape, besides the key, as it is sent. A value's position is its slot. */
  values: string[];
  /** The other values, as they are sent. */
  constants: string[];
  characters: number;
}

export function readShape(input: Fields): InputShape | Fallback {
  const shape: InputShape = { id: '', values: [], constants: [], characters: 0 };
  for (const name in input) {
    const value = input[name];
    if (name === 'Bucket' || name === 'Key' || value === undefined) continue;
    if (!addField(shape, name, value) || shape.characters > MAX_PARAMETER_CHARACTERS)
      return fallback('field', `The field ${describe(name)}, or its value, is not on the fast path.`);
  }
  return shape;
}

function addField(shape: InputShape, name: string, value: unknown): boolean {
  if (PASSED_ON.has(name)) return addValue(shape, name, value);
  if (STEERING.has(name)) return typeof value === 'string' && addConstant(shape, name, value);
  if (name === 'Body' || value === null) return !value && addValue(shape, name, value);
  if (name !== 'Metadata' || !isPlain(value)) return false;
  shape.id += ' Metadata';
  return Object.keys(value).every((entry) => addValue(shape, JSON.stringify(entry), value[entry]));
}

function addValue(shape: InputShape, name: string, value: unknown): boolean {
  const kind = kindOf(value);
  if (kind === undefined) return CONSTANTS.includes(value) && addConstant(shape, name, value);
  const text = kind === 'date' ? (value as Date).toUTCString() : String(value);
  shape.id += ` ${name}:${kind}`;
  shape.values.push(text);
  shape.characters += text.length;
  return true;
}

function addConstant(shape: InputShape, name: string, value: unknown): true {
  shape.id += ` ${name}=${JSON.stringify(value)}`;
  shape.constants.push(String(value));
  return true;
}

/** An input of the same shape, with a sample for the key and in each slot. They differ for each `firstSlot`. */
export function sampleInput<Input extends Fields>(input: Input, firstSlot: number): Input {
  let slot = firstSlot;
  const sampleOf = (value: unknown): unknown => {
    if (isPlain(value))
      return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, sampleOf(entry)]));
    const kind = kindOf(value);
    return kind ? SAMPLES[kind](slot++) : value;
  };
  const sample: Fields = { ...input, Key: SAMPLE_KEY };
  for (const name in input)
    if (PASSED_ON.has(name) || name === 'Metadata') sample[name] = sampleOf(input[name]);
  return sample as Input;
}
