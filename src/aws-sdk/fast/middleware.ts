// A stack shows its middleware by adding it to another. Its own `identify` is slow, gives only names, and
// leaves some out.

export interface Middleware {
  name: string | undefined;
  run: unknown;
}

type Visit = (run: unknown, options: { name?: string }) => void;

interface Stack {
  applyToStack(other: { add: Visit; addRelativeTo: Visit }): void;
}

export function listMiddleware(stack: object): Middleware[] {
  const all: Middleware[] = [];
  const add: Visit = (run, { name }) => all.push({ name, run });
  (stack as Stack).applyToStack({ add, addRelativeTo: add });
  return all;
}

export const NO_MIDDLEWARE: Middleware[] = [];

// The comparison runs for every command and batch, so it allocates nothing.
let expected = NO_MIDDLEWARE;
let [seen, matched] = [0, 0];
const compare: Visit = (run) => {
  if (expected[seen++]?.run === run) matched++;
};
const COMPARER = { add: compare, addRelativeTo: compare };

/** Whether the stack holds just these functions, in this order. */
export function holdsOnly(stack: object, middleware: Middleware[]): boolean {
  expected = middleware;
  seen = matched = 0;
  (stack as Stack).applyToStack(COMPARER);
  // The functions would keep their client alive.
  expected = NO_MIDDLEWARE;
  return seen === middleware.length && matched === seen;
}
