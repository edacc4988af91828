import { SignpoolError } from '../../errors.js';
import { type Claim, etagClaim, isInParts, wholeClaim } from './claims.js';
import type { Details } from './details.js';
import type { LocalFile } from './folder.js';
import { unknownFor, verdict, whyUnknown } from './outcomes.js';
import { type Means, Trial } from './trial.js';
import type { AuditedObject, Outcome } from './types.js';

/** Gzip's header and trailer alone take this much. */
const LEAST_COMPRESSED_BYTES = 18;

/** One file against one object: `same` needs a digest that matched, and `different` one that had to. */
export class Comparison {
  readonly #means: Means;
  readonly #file: LocalFile;
  readonly #object: AuditedObject;
  readonly #trial: Trial;

  constructor(means: Means, file: LocalFile, object: AuditedObject) {
    this.#means = means;
    this.#file = file;
    this.#object = object;
    this.#trial = new Trial(means, file, object.key);
  }

  async run(): Promise<Outcome> {
    const { size } = this.#file;
    const { size: stored = size, kind } = this.#object;
    const etag = etagClaim(this.#object.etag);
    try {
      if (kind === 'link') return { status: 'unknown', reason: 'the object is a link to another' };
      if (stored !== size) return await this.#bySize(stored);
      return await (isInParts(etag)
        ? this.#means.guesser.inTurn(() => this.#byDigest(etag))
        : this.#byDigest(etag));
    } catch (error) {
      if (error instanceof SignpoolError && error === this.#trial.fileFault) return unknownFor(error);
      throw error;
    } finally {
      if (!this.#trial.hasRead) this.#means.progress?.advance(size);
    }
  }

  async #bySize(stored: number): Promise<Outcome> {
    const details =
      stored < LEAST_COMPRESSED_BYTES ? undefined : await this.#means.inspector.details(this.#object);
    const note = details?.compression ? `, but it is stored compressed, with ${details.compression}` : '';
    const reason = `the file has ${this.#file.size} bytes and the object ${stored}${note}`;
    return { status: 'different', by: 'size', reason };
  }

  async #byDigest(listed?: Claim): Promise<Outcome> {
    const { inspector, preferChecksums } = this.#means;
    const trial = this.#trial;
    const md5 = this.#object.md5 && wholeClaim('md5', this.#object.md5);
    if (md5) return verdict(md5, await trial.givesAtOnce(md5));
    // A match needs no request: no accident gives that MD5, whatever the store does to ETags.
    const triesEtagFirst = listed && !preferChecksums && !(await inspector.expectsOpaque(this.#object));
    if (triesEtagFirst && (await trial.givesAtOnce(listed))) return verdict(listed, true);

    const details = await inspector.details(this.#object);
    const { checksums, doubt, code, etag = listed } = details;
    if (preferChecksums && code) return { status: 'unknown', reason: doubt, code };
    for (const claim of checksums) {
      const isMet = await trial.gives(claim);
      if (isMet || (isMet === false && !claim.canOnlyMatch)) return verdict(claim, isMet);
    }
    // A checksum of parts outranks the rest, even where their sizes must be guessed.
    const ofParts = checksums.find(isInParts);
    const outcome = ofParts && preferChecksums ? undefined : await this.#withoutChecksum(details, etag);
    if (outcome?.status === 'same' || (outcome && !ofParts)) return outcome;

    const toGuess = ofParts ?? [details.isOpaque ? undefined : etag].find(isInParts);
    if (toGuess && (await trial.givesByGuess(toGuess))) return verdict(toGuess, true);
    return (
      outcome ?? { status: 'unknown', reason: whyUnknown(etag, toGuess, details), ...(code && { code }) }
    );
  }

  async #withoutChecksum({ note, doubt, isOpaque }: Details, etag?: Claim): Promise<Outcome | undefined> {
    const trial = this.#trial;
    // MinIO and COS mark an ETag that they have made up as being of one part.
    const isMd5 = !doubt && etag?.parts !== 1;
    const byEtag =
      etag && !(isOpaque && note) && (await (isMd5 ? trial.gives(etag) : trial.givesAtOnce(etag)));
    if (etag && byEtag) return verdict(etag, true);
    const differs = etag && isMd5 && byEtag === false;
    if (!note) return differs ? verdict(etag, false) : undefined;
    const byNote = await trial.givesAtOnce(note);
    if (!(differs && byNote)) return verdict(note, byNote);
    return { status: 'unknown', reason: 'the file gives the MD5 that the uploader noted, but not the ETag' };
  }
}
