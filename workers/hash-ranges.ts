import { giveWay } from '../src/flow/budget.js';
import { slices } from '../src/flow/groups.js';
import { Digester, type LoadedPlan, loadPlan, widthOf } from '../src/hashing/digester.js';
import { TaskControl } from '../src/tasks/control.js';
import { Feed } from '../src/tasks/feed.js';
import type { FedRangesTask, Outcome, ReadRangesTask } from '../src/tasks/hash.js';
import { Turns } from '../src/tasks/range-reader.js';
import { bytesIn, RangePump } from './range-pump.js';
import { withReadBuffer } from './read-buffers.js';

export async function hashRanges(task: ReadRangesTask | FedRangesTask): Promise<Outcome[] | undefined> {
  const plan = await loadPlan(task.plan).catch(() => undefined);
  return plan && ('feed' in task ? hashFed(task, plan) : hashRead(task, plan));
}

function hashRead(task: ReadRangesTask, plan: LoadedPlan): Promise<Outcome[]> {
  const control = new TaskControl(task.control);
  const space = plan.find(({ hashing }) => hashing.space)?.hashing.space;
  return withReadBuffer(async (buffer) => {
    const pump = new RangePump(buffer, space, task.mayBlock);
    const outcomes: Outcome[] = [];
    for (const ranges of slices(task.ranges, widthOf(task.plan))) {
      const digester = new Digester(plan, ranges.length);
      const failures = await pump.run(ranges, (chunks) => absorb(digester, chunks, control));
      outcomes.push(...digester.digests().map((digests, lane) => failures[lane] ?? digests));
    }
    return outcomes;
  });
}

async function hashFed(task: FedRangesTask, plan: LoadedPlan): Promise<Outcome[] | undefined> {
  const feed = new Feed(task.feed);
  if (!feed.takeSeat(task.seat)) return undefined;
  const control = new TaskControl(task.control);
  const outcomes: Outcome[] = [];
  for (const ranges of slices(task.ranges, widthOf(task.plan))) {
    const digester = new Digester(plan, ranges.length);
    for (const turns = new Turns(ranges); !turns.areOver; await giveWay()) {
      if (!(await feed.read(task.seat, (slot) => absorb(digester, turns.next(slot), control))))
        return undefined;
    }
    outcomes.push(...digester.digests());
  }
  return outcomes;
}

function absorb(digester: Digester, chunks: Uint8Array[], control: TaskControl): void {
  control.throwIfStopped();
  digester.update(chunks);
  control.addProgress(bytesIn(chunks));
}
