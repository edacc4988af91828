import { MIB } from '../../hashing/part-plan.js';

/** A task of this size hides its round trip. */
const TASK_BYTES = 32 * MIB;
/** However small they are: a task is made, posted and answered in one go. */
const MOST_RANGES = 1024;

interface Shares {
  /** The most ranges a task can take and still leave every thread its own. */
  fairShare: number;
  /** How many ranges a task hashes side by side. */
  width: number;
}

/** Cuts ranges, in their order, into tasks that fill the lanes and leave no thread idle. */
export function shareOut<R extends { size: number }>(
  ranges: readonly R[],
  { fairShare, width }: Shares,
): R[][] {
  const tasks: R[][] = [];
  let task: R[] = [];
  let taskBytes = 0;
  for (const range of ranges) {
    const isFull =
      task.length >= Math.min(fairShare, MOST_RANGES) ||
      (task.length % width === 0 && taskBytes >= TASK_BYTES);
    // Lanes take as long as their longest range, so a far shorter one would leave its lane idle.
    const sizes = [task[0]?.size ?? 0, range.size];
    const isLopsided = Math.max(...sizes) > Math.max(2 * Math.min(...sizes), MIB);
    if (task.length === 0 || isFull || isLopsided) {
      task = [];
      tasks.push(task);
      taskBytes = 0;
    }
    task.push(range);
    taskBytes += range.size;
  }
  return tasks;
}
