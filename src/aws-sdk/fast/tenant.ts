import { native } from '../../engines/native.js';
import { KeyCache } from '../../signing/key-cache.js';
import type { Credentials } from '../../signing/types.js';
import { type Fallback, fallback, isFallback } from '../route.js';
import type { Client } from '../types.js';
import { type Call, haveOneShape, leaveAll, shapeId } from './call.js';
import { type Profile, probe } from './probe.js';
import { findProof, setBounded, type Verdict } from './proofs.js';
import { createSigner, type Signer } from './signer.js';
import { spell } from './spelling.js';

const MOST_SHAPES = 1024;
const MOST_TENANTS = 1024;

const ODD_ANSWER = fallback('client', 'A function of the client returns what is not plain data.');

/** Only a client keeps a tenant and its secrets alive. Until it is collected, it serves that client's equals. */
const tenants = new Map<string, WeakRef<Tenant>>();

/** What is kept beyond a client's life is a hash, because any setting may hold a secret. */
function hashOf(text: string): string {
  return native.hexDigest('sha256', text);
}

export function findTenant(profile: Profile, given: Credentials): Tenant | Fallback {
  const { accessKeyId, secretAccessKey, sessionToken } = given ?? {};
  const others: object[] = [];
  const spellOther = (value: object): string => `${others.push(value)}`;
  const kind = `${!sessionToken} ${profile.hidden} ${spell(profile.answers, spellOther)} ${profile.settings}`;
  const id = hashOf(spell([accessKeyId, secretAccessKey, sessionToken], spellOther) + kind);
  if (others.length > 0) return ODD_ANSWER;
  let tenant = tenants.get(id)?.deref();
  if (!tenant) {
    tenant = new Tenant(profile, hashOf(kind), { accessKeyId, secretAccessKey, sessionToken });
    setBounded(tenants, id, new WeakRef(tenant), MOST_TENANTS);
  }
  return tenant;
}

/** The callers whose clients are equal, give them the same answers, and the same credentials. */
export class Tenant {
  readonly #profile: Profile;
  /** Tenants of one kind differ only in their credentials, and share their proofs. */
  readonly #kind: string;
  readonly #credentials: Credentials;
  readonly #keys = new KeyCache();
  readonly #signers = new Map<string, Signer | Fallback>();
  #last?: { call: Call; signer: Signer | Fallback };

  constructor(profile: Profile, kind: string, credentials: Credentials) {
    this.#profile = profile;
    this.#kind = kind;
    this.#credentials = credentials;
  }

  has(credentials: Credentials): boolean {
    const { accessKeyId, secretAccessKey, sessionToken } = this.#credentials;
    return (
      credentials?.accessKeyId === accessKeyId &&
      credentials?.secretAccessKey === secretAccessKey &&
      credentials?.sessionToken === sessionToken
    );
  }

  /** Once this is done, each call has an outcome. */
  sign(client: Client, calls: Call[]): Promise<unknown> | undefined {
    const batches: (Promise<void> | undefined)[] = [];
    for (let first = 0, end = 1; first < calls.length; first = end++) {
      const call = calls[first] as Call;
      while (end < calls.length && haveOneShape(call, calls[end] as Call)) end++;
      batches.push(submit(this.#signerFor(client, call, end - first), calls.slice(first, end)));
    }
    return batches.length === 1 ? batches[0] : Promise.all(batches);
  }

  #signerFor(client: Client, call: Call, count: number): Signer | Fallback | Promise<Signer | Fallback> {
    if (this.#last && haveOneShape(this.#last.call, call)) return this.#last.signer;
    const id = shapeId(call);
    const signer = this.#signers.get(id);
    if (signer) {
      this.#last = { call, signer };
      return signer;
    }
    const hasToken = Boolean(this.#credentials.sessionToken);
    const proof = findProof(this.#kind + id, count, () => probe(client, this.#profile, hasToken, call));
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
  calls: Call[],
): Promise<void> | undefined {
  if (signer instanceof Promise) return signer.then((found) => submit(found, calls));
  if (!isFallback(signer)) return signer.add(calls);
  leaveAll(calls, signer);
  return undefined;
}
