import { Cancellation } from '../../flow/cancellation.js';
import { mergeFields, NO_FIELDS } from '../../signing/request/fields.js';
import type { Request } from '../../signing/request/item.js';
import type { Plan } from '../../signing/request/options.js';
import type { Runtime } from '../runtime.js';
import { copyLines } from './lines.js';
import type { Signer } from './signer.js';

interface Call extends Request {
  /** Calls can share a batch if they agree on this. Their other options become the item's own fields. */
  timing: Plan;
  cancellation?: Cancellation;
  resolve(url: string): void;
  reject(error: unknown): void;
}

const NEXT_MICROTASK = Promise.resolve();

/** Joins the `presign` calls of one tick into batches. */
export class CallQueue {
  readonly #runtime: Runtime;
  readonly #signer: Signer;
  #waiting: Call[] = [];
  #lastTiming?: Plan;

  constructor(runtime: Runtime, signer: Signer) {
    this.#runtime = runtime;
    this.#signer = signer;
  }

  add({ key, fields }: Request, plan: Plan, cancellation?: Cancellation): Promise<string> {
    return new Promise((resolve, reject) => {
      const call = {
        key,
        fields: mergeFields(plan.fields, fields),
        timing: this.#timingOf(plan),
        cancellation,
        resolve,
        reject,
      };
      if (this.#waiting.push(call) > 1) return;
      this.#runtime.activity.enter();
      // The caller's synchronous code runs on, and may add calls, before this does.
      void NEXT_MICROTASK.then(this.#flush);
    });
  }

  #timingOf({ carrier, time, roundTo, strictExpiry }: Plan): Plan {
    const last = this.#lastTiming;
    if (last && last.time === time && last.roundTo === roundTo && last.strictExpiry === strictExpiry)
      return last;
    this.#lastTiming = { carrier, fields: NO_FIELDS, time, roundTo, strictExpiry };
    return this.#lastTiming;
  }

  readonly #flush = (): void => {
    const calls = this.#waiting;
    const { activity } = this.#runtime;
    this.#waiting = [];
    if (calls.length === 1 && this.#settleAtOnce(calls[0] as Call)) activity.leave();
    else void Promise.all(byTiming(calls).map((some) => this.#sign(some))).then(() => activity.leave());
  };

  #settleAtOnce(call: Call): boolean {
    try {
      const signed = this.#signer.signAtOnce(call, call.timing);
      if (!signed) return false;
      call.resolve(signed.lines.slice(0, -1));
    } catch (error) {
      call.reject(error);
    }
    return true;
  }

  async #sign(calls: Call[]): Promise<void> {
    const job = { plan: (calls[0] as Call).timing, cancellation: endOfAll(calls), onError: rejectCall };
    try {
      await this.#signer.all(calls, job, ({ lines, rows }) => {
        for (const [index, url] of copyLines(lines).entries()) rows[index]?.resolve(url);
      });
    } catch (error) {
      job.cancellation.cancel(error);
      for (const call of calls) call.reject(error);
    }
  }
}

/** A batch that nobody wants any more must not keep `close` waiting for its credentials. */
function endOfAll(calls: Call[]): Cancellation {
  const batch = new Cancellation();
  let wanted = calls.length;
  const leave = (error: unknown): void => {
    if (--wanted === 0) batch.cancel(error);
  };
  for (const { cancellation } of calls) cancellation?.onCancel(leave);
  return batch;
}

function byTiming(calls: Call[]): Call[][] {
  if (calls.every(({ timing }) => timing === calls[0]?.timing)) return [calls];
  const groups = new Map<string, Call[]>();
  for (const call of calls) {
    const { time, roundTo, strictExpiry } = call.timing;
    const id = `${time} ${roundTo} ${strictExpiry}`;
    const group = groups.get(id) ?? [];
    groups.set(id, group);
    group.push(call);
  }
  return [...groups.values()];
}

function rejectCall(error: { index?: number }, call: Call): void {
  // The caller made no batch, so a position in ours would mislead.
  delete error.index;
  call.reject(error);
}
