import type { ErrorCode } from '../../errors.js';
import { PROVIDERS } from '../../providers/index.js';
import { NOT_PUT_WHOLE, type Store } from '../../providers/store.js';
import type { Client } from '../requests/client.js';
import type { ReplyHeaders } from '../requests/transport.js';
import { byStrength, type Claim, claimIn, etagClaim } from './claims.js';
import type { AuditedObject } from './types.js';

/** What is known of an object besides what its listing says. */
export interface Details {
  /** Those that the store has checked, strongest first. */
  checksums: Claim[];
  /** A digest that the uploader wrote down. */
  note?: Claim;
  /** For an object that was listed without one. */
  etag?: Claim;
  /** Why an ETag that differs would prove nothing. */
  doubt?: string;
  /** The ETag is known to be no MD5, so no part size is worth trying. */
  isOpaque?: boolean;
  /** The Content-Encoding of an object that is stored compressed. */
  compression?: string;
  /** Given if the store could not be asked. */
  code?: ErrorCode;
}

/** Whose headers a reply may have. */
function speakersOf(store: Store): Store[] {
  return store.isSpokenByOthers ? PROVIDERS.map((provider) => provider.store) : [store];
}

/** Reads the reply to a HEAD. */
export function detailsIn(headers: ReplyHeaders, object: AuditedObject, { store, target }: Client): Details {
  const [listed, told] = [etagClaim(object.etag), etagClaim(headers.etag)];
  const length = Number(headers['content-length'] ?? object.size);
  const hasChanged = listed ? headers.etag && told?.value !== listed.value : told && length !== object.size;
  if (hasChanged)
    return { checksums: [], doubt: 'the object has changed since it was listed', isOpaque: true };

  const speakers = speakersOf(store);
  const etag = listed ?? told;
  const layout = { type: headers[store.checksumTypeHeader ?? ''], parts: etag?.parts };
  const claims = (areNotes: boolean): Claim[] =>
    speakers
      .flatMap(({ digests }) => digests.filter(({ isNote = false }) => isNote === areNotes))
      .flatMap((digest) => claimIn(headers[digest.header] ?? '', digest, layout) ?? [])
      .sort(byStrength);

  const [url, ofBucket] = store.opaqueBuckets ?? [];
  const [, , ofHeader] =
    speakers
      .flatMap(({ opaqueEtags }) => opaqueEtags)
      .find(([name, sign]) => headers[name] !== undefined && sign.test(headers[name])) ?? [];
  const ofListing = object.kind === 'appendable' ? NOT_PUT_WHOLE : undefined;
  const doubt = ofHeader ?? (url?.test(target.url) ? ofBucket : ofListing);

  const encodings = [...speakers.map((speaker) => speaker.storedEncodingHeader ?? ''), 'content-encoding'];
  const compression = /\b(?:gzip|br|deflate|zstd|compress)\b/i.exec(
    encodings.map((name) => headers[name]).join(),
  )?.[0];
  return {
    checksums: claims(false),
    note: claims(true)[0],
    etag,
    doubt,
    isOpaque: doubt !== undefined,
    compression,
  };
}
