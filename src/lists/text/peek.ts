/** Reads until `isEnough`, and returns what it read beside the whole source. `patience` limits each wait. */
export async function peek<T>(
  source: AsyncIterable<T>,
  isEnough: (head: T[]) => boolean,
  patience: (head: T[]) => number | undefined = () => undefined,
): Promise<{ head: T[]; isWhole: boolean; all: AsyncIterable<T>; close(): void }> {
  const iterator = source[Symbol.asyncIterator]();
  const head: T[] = [];
  let pending: Promise<IteratorResult<T>> | undefined;
  let isWhole = false;
  while (!isWhole && !isEnough(head)) {
    pending = iterator.next();
    const step = await within(pending, patience(head));
    if (!step) break;
    pending = undefined;
    if (step.done) isWhole = true;
    else head.push(step.value);
  }

  const close = (): void => void iterator.return?.().catch(() => {});
  async function* all(): AsyncGenerator<T> {
    try {
      yield* head;
      for (let step = await (pending ?? iterator.next()); !step.done; step = await iterator.next())
        yield step.value;
    } finally {
      close();
    }
  }
  return { head, isWhole, all: all(), close };
}

function within<T>(promise: Promise<T>, milliseconds: number | undefined): Promise<T | undefined> {
  if (milliseconds === undefined) return promise;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, milliseconds, undefined);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
