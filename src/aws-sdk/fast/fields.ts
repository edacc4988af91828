import { describe } from '../../errors.js';
import { type Fallback, fallback } from '../route.js';
import { isPlain } from '../snapshot.js';
import type { Fields } from '../types.js';

// Two inputs have one shape if they have the same fields, and each pair of values is of one kind or equal.
// Where a field goes in a request is not written here: the installed SDK shows that, in recipe.ts.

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

/** For each kind, a value as awkward as any other of it, and different for each slot. */
const SAMPLES = {
  ascii: (slot) => `Slot ${slot},  "a/../B" +%20 \\;=&?#!'()*~$&`,
  text: (slot) => ` Slot ${slot},  "a/../B" +%20 \\;=&?#!'()*~$& \t\r\n\0e\u0301é😀 `,
  count: (slot) => Number.MAX_SAFE_INTEGER - slot,
  date: (slot) => new Date(Date.UTC(2001, 1, 3, 4, 5, slot, 999)),
} satisfies Record<string, (slot: number) => Value>;

type Kind = keyof typeof SAMPLES;

const SAMPLE_KEY = `/./${SAMPLES.text(0)}//../`;
const TRIMMED_ASCII = /^[!-~](?:[ -~]*[!-~])?$/;

/** Empty text and zero have no kind, because some versions of the SDK leave them out. */
function kindOf(value: unknown): Kind | undefined {
  if (typeof value === 'string') return TRIMMED_ASCII.test(value) ? 'ascii' : textKind(value);
  if (typeof value === 'number') return Number.isSafeInteger(value) && value > 0 ? 'count' : undefined;
  const year = value instanceof Date ? value.getUTCFullYear() : 0;
  return year >= 1000 && year <= 9999 ? 'date' : undefined;
}

/** The SDK throws on a lone surrogate in some places and not in others. */
function textKind(text: string): Kind | undefined {
  return text !== '' && text.isWellFormed() ? 'text' : undefined;
}

export interface InputShape {
  id: string;
  /** What varies within the shape, besides the key, as it is sent. A value's position is its slot. */
  values: string[];
  /** The other values, as they are sent. */
  constants: string[];
}

export function readShape(input: Fields): InputShape | Fallback {
  const shape: InputShape = { id: '', values: [], constants: [] };
  for (const name in input) {
    const value = input[name];
    if (name === 'Bucket' || name === 'Key' || value === undefined) continue;
    if (!addField(shape, name, value))
      return fallback('field', `The field ${describe(name)}, or its value, is not on the fast path.`);
  }
  return shape;
}

function addField(shape: InputShape, name: string, value: unknown): boolean {
  if (PASSED_ON.has(name)) return addValue(shape, name, value);
  if (STEERING.has(name)) return typeof value === 'string' && addConstant(shape, name, value);
  if (name !== 'Metadata' || !isPlain(value)) return false;
  shape.id += ' Metadata';
  return Object.keys(value).every((entry) => addValue(shape, JSON.stringify(entry), value[entry]));
}

function addValue(shape: InputShape, name: string, value: unknown): boolean {
  const kind = kindOf(value);
  if (kind === undefined)
    return (
      (value === true || value === false || value === '' || value === 0 || value === null) &&
      addConstant(shape, name, value)
    );
  shape.id += ` ${name}:${kind}`;
  shape.values.push(kind === 'date' ? (value as Date).toUTCString() : String(value));
  return true;
}

function addConstant(shape: InputShape, name: string, value: unknown): true {
  shape.id += ` ${name}=${JSON.stringify(value)}`;
  shape.constants.push(String(value));
  return true;
}

/** An input of the same shape, with a sample for the key and in each slot. */
export function sampleInput<Input extends Fields>(input: Input): Input {
  let slot = 1;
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
