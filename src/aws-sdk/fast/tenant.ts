import { native } from '../../engines/native.js';
import { KeyCache } from '../../signing/key-cache.js';
import type { Credentials } from '../../signing/types.js';
import { type Fallback, isFallback } from '../route.js';
import type { Client } from '../types.js';
import { type Call, haveOneShape, shapeId } from './call.js';
import { type Profile, probe } from './probe.js';
import { findProof, setBounded, type Verdict } from './proofs.js';
import { createSigner, type Signer } from './signer.js';
import { areAlike } from './spelling.js';

const MOST_SHAPES = 1024;

/** Whether it has changed since cannot be told. */
const never = (): boolean => false;

/** The callers of one client who get the same answers from its providers, and the same credentials. */
export class Tenant {
  readonly #profile: Profile;
  /** Shared with the tenants of every equal client. It is a hash, because a setting may hold a secret. */
  readonly #kind: string;
  readonly #answers: unknown[];
  readonly #credentials: Credentials;
  readonly #keys = new KeyCache();
  readonly #signers = new Map<string, Signer | Fallback>();
  #last?: { call: Call; signer: Signer | Fallback };

  constructor(profile: Profile, answers: unknown[], credentials: Credentials) {
    this.#profile = profile;
    this.#kind = native.hexDigest(
      'sha256',
      `${!credentials.sessionToken}${profile.settings}${profile.spelt}`,
    );
    this.#answers = answers;
    this.#credentials = credentials;
  }

  isFor(answers: unknown[], credentials: Credentials): boolean {
    const { accessKeyId, secretAccessKey, sessionToken } = this.#credentials;
    for (let at = 0; at < answers.length; at++)
      if (!areAlike(this.#answers[at], answers[at], never)) return false;
    return (
      credentials?.accessKeyId === accessKeyId &&
      credentials?.secretAccessKey === secretAccessKey &&
      credentials?.sessionToken === sessionToken
    );
  }

  /** Once this is done, each call has an outcome. */
  sign(client: Client, calls: Call[]): Promise<unknown> | undefined {
    if (calls.length === 1) return submit(this.#signerFor(client, calls[0] as Call), calls[0] as Call);
    const batches = new Set<Promise<void> | undefined>();
    for (const call of calls) batches.add(submit(this.#signerFor(client, call), call));
    return Promise.all(batches);
  }

  #signerFor(client: Client, call: Call): Signer | Fallback | Promise<Signer | Fallback> {
    if (this.#last && haveOneShape(this.#last.call, call)) return this.#last.signer;
    const id = shapeId(call);
    const signer = this.#signers.get(id);
    if (signer) {
      this.#last = { call, signer };
      return signer;
    }
    const hasToken = Boolean(this.#credentials.sessionToken);
    const proof = findProof(this.#kind + id, () => probe(client, this.#profile, hasToken, call));
    return proof instanceof Promise
      ? proof.then((verdict) => this.#adopt(id, verdict))
      : this.#adopt(id, proof);
  }

  #adopt(id: string, verdict: Verdict): Signer | Fallback {
    // It may pass, and what will not is remembered among the proofs.
    if (isFallback(verdict)) return verdict;
    const signer = this.#signers.get(id) ?? createSigner(verdict, this.#credentials, this.#keys);
    setBounded(this.#signers, id, signer, MOST_SHAPES);
    return signer;
  }
}

function submit(
  signer: Signer | Fallback | Promise<Signer | Fallback>,
  call: Call,
): Promise<void> | undefined {
  if (signer instanceof Promise) return signer.then((found) => submit(found, call));
  if (!isFallback(signer)) return signer.add(call);
  call.outcome = signer;
  return undefined;
}
