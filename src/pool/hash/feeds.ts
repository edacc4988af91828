import { keepAlive } from '../../clock.js';
import { copyInto } from '../../engines/buffers.js';
import type { Failure } from '../../files/errors.js';
import { giveWay } from '../../flow/budget.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { slices } from '../../flow/groups.js';
import { SlotsByLength } from '../../flow/slots.js';
import { splitPlan } from '../../hashing/costs.js';
import { widthOf } from '../../hashing/digester.js';
import { TaskControl } from '../../tasks/control.js';
import { FEED_BYTES, Feed } from '../../tasks/feed.js';
import type { FedRangesTask, HashWork, Outcome } from '../../tasks/hash.js';
import { openRange, type Range, Turns } from '../../tasks/range-reader.js';
import type { SharedMemory } from '../shared-memory.js';
import type { Threads } from '../threads.js';

interface FedWork extends HashWork {
  ranges: Range[];
  /** How many threads may share the algorithms. More than one only for a lone range. */
  seats: number;
  jobMs: number;
}

/**
 * Runs tasks on bytes that the calling thread passes them through shared memory: a buffer of the caller's, which
 * then needs no copy of its own size, or a file that is read once for algorithms on several threads.
 */
export class Feeds {
  readonly #threads: Threads;
  readonly #memory: SharedMemory;
  /** One feed a thread for jobs of like length, however many calls wait. */
  readonly #slots: SlotsByLength;

  constructor(threads: Threads, memory: SharedMemory) {
    this.#threads = threads;
    this.#memory = memory;
    this.#slots = new SlotsByLength(() => threads.size);
  }

  /** Gives undefined if a task gave up. */
  run(work: FedWork, cancellation: Cancellation): Promise<Outcome[] | undefined> {
    return this.#slots.of(work.jobMs).run(cancellation, async () => {
      const feed = new Feed(this.#memory.take(FEED_BYTES));
      feed.reopen();
      const stopListening = cancellation.onCancel(() => feed.close());
      // Waiting on shared memory does not keep a process alive.
      const letProcessEnd = keepAlive();
      try {
        return await this.#runSeats(feed, work, cancellation);
      } finally {
        letProcessEnd();
        stopListening();
        this.#memory.giveBack(feed.memory);
      }
    });
  }

  // Seats wait for each other. They cannot deadlock, because they join the queue together and are no more than threads.
  async #runSeats(feed: Feed, work: FedWork, cancellation: Cancellation): Promise<Outcome[] | undefined> {
    const ranges = work.ranges.map(({ size }) => ({ size }));
    const seats = splitPlan(work.plan, work.seats).map(async (plan, seat) => {
      // Every seat hashes the same bytes, so only the first reports progress.
      const control = seat === 0 ? work.control : new TaskControl().memory;
      const task: FedRangesTask = { kind: 'hashRanges', ranges, plan, control, feed: feed.memory, seat };
      let outcomes: Outcome[] | undefined;
      try {
        outcomes = await this.#threads.run(task, cancellation, work.jobMs);
        return outcomes;
      } finally {
        if (!outcomes) feed.close();
      }
    });
    const filling = fill(feed, work, seats.length);
    await Promise.allSettled([filling, ...seats]);
    const [failure, ...shares] = await Promise.all([filling, ...seats]);
    cancellation.throwIfCancelled();
    if (failure) return ranges.map(() => failure);
    if (shares.includes(undefined)) return undefined;
    const inPlanOrder = Object.fromEntries(work.plan.map(({ algorithm }) => [algorithm, '']));
    return ranges.map((_, at) => Object.assign({ ...inPlanOrder }, ...shares.map((share) => share?.[at])));
  }
}

/** Closes the feed unless it has written all the ranges whole. */
async function fill(feed: Feed, { ranges, plan }: FedWork, seats: number): Promise<Failure | undefined> {
  let isWhole = false;
  try {
    for (const some of slices(ranges, widthOf(plan))) {
      const readers = some.map(openRange);
      const turns = new Turns(some);
      let isSound = true;
      const writeTurn = async (slot: Buffer): Promise<void> => {
        await giveWay();
        const { position } = turns;
        for (const [lane, place] of turns.next(slot).entries()) {
          const chunk = (await readers[lane]?.read(place, position)) ?? place;
          if (chunk !== place) copyInto(place, chunk);
          if (chunk.length < place.length) feed.close();
        }
      };
      while (isSound && !turns.areOver) isSound = await feed.write(seats, writeTurn);
      const failure = readers.map((reader) => reader.close()).find(Boolean);
      if (failure || !isSound) return failure;
    }
    isWhole = true;
    return undefined;
  } finally {
    if (!isWhole) feed.close();
  }
}
