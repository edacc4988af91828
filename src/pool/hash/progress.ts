import type { JobOptions } from '../../checks.js';
import { after } from '../../clock.js';
import type { Cancellation } from '../../flow/cancellation.js';
import type { TaskControl } from '../../tasks/control.js';

const POLL_MS = 20;

/** Sums the bytes of a job's tasks, running and finished, and reports each rise. */
export class Progress {
  total?: number;
  readonly #onProgress: JobOptions['onProgress'];
  readonly #cancellation: Cancellation;
  readonly #running = new Set<TaskControl>();
  #finished = 0;
  #reported = -1;
  #isPolling = false;

  constructor(onProgress: JobOptions['onProgress'], cancellation: Cancellation) {
    this.#onProgress = onProgress;
    this.#cancellation = cancellation;
  }

  watch(control: TaskControl): void {
    if (!this.#onProgress) return;
    this.#running.add(control);
    if (!this.#isPolling) this.#pollLater();
  }

  unwatch(control: TaskControl): void {
    this.#running.delete(control);
    this.add(control.progress());
  }

  add(bytes: number): void {
    this.#finished += bytes;
    this.#report();
  }

  #pollLater(): void {
    this.#isPolling = this.#running.size > 0;
    const poll = (): void => {
      this.#report();
      this.#pollLater();
    };
    if (this.#isPolling) after(POLL_MS, poll, { ref: false });
  }

  #report(): void {
    if (!this.#onProgress || this.#cancellation.isCancelled) return;
    let done = this.#finished;
    for (const control of this.#running) done += control.progress();
    if (done <= this.#reported || (done === 0 && this.total !== 0)) return;
    this.#reported = done;
    try {
      this.#onProgress(done, this.total);
    } catch (error) {
      // Thrown from a timer, it would end the process instead of the job.
      this.#cancellation.cancel(error);
    }
  }
}
