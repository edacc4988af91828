// A stack shows its middleware by adding it to another. Its own `identify` is slow, gives only names, and
// leaves some out.

/** Where middleware stands in a stack: in a step, or else beside other middleware. */
export interface Place {
  name?: string;
  aliases?: string[];
  step?: string;
  priority?: string;
  relation?: string;
  toMiddleware?: string;
  override?: boolean;
}

export interface Middleware {
  run: unknown;
  place: Place;
}

type Add = (run: unknown, place: Place) => void;

interface Stack {
  add: Add;
  addRelativeTo: Add;
  applyToStack(other: { add: Add; addRelativeTo: Add }): void;
}

export function listMiddleware(stack: object): Middleware[] {
  const all: Middleware[] = [];
  (stack as Stack).applyToStack({
    add: (run, { name, aliases, step, priority, override }) =>
      all.push({ run, place: { name, aliases, step, priority, override } }),
    addRelativeTo: (run, { name, aliases, relation, toMiddleware = '', override }) =>
      all.push({ run, place: { name, aliases, relation, toMiddleware, override } }),
  });
  return all;
}

export function isSamePlace(a: Place, b: Place | undefined): boolean {
  return (
    a.name === b?.name &&
    a.aliases === b?.aliases &&
    a.step === b?.step &&
    a.priority === b?.priority &&
    a.relation === b?.relation &&
    a.toMiddleware === b?.toMiddleware
  );
}

/** The presigner returns from the step before `deserialize`. */
export function isUnreached({ step, toMiddleware }: Place): boolean {
  return step === 'deserialize' || toMiddleware === 'deserializerMiddleware';
}

/** Middleware that is never reached still has a name, and the SDK refuses a stack that has one twice. */
export function addStandIns(stack: object, places: Place[]): void {
  for (const place of places)
    (stack as Stack)[place.toMiddleware ? 'addRelativeTo' : 'add']((next: unknown) => next, place);
}

export const NO_MIDDLEWARE: Middleware[] = [];

// The comparison runs for every command and batch, so it allocates nothing.
let expected = NO_MIDDLEWARE;
let [seen, matched] = [0, 0];
const compare: Add = (run, { step, toMiddleware }) => {
  const known = expected[seen++];
  if (!known || known.run !== run) return;
  // The same function may have been moved to a step that is reached.
  if (toMiddleware ? toMiddleware === known.place.toMiddleware : step === known.place.step) matched++;
};
const COMPARER = { add: compare, addRelativeTo: compare };

/** Whether the stack holds just this middleware, in this order. */
export function holdsOnly(stack: object, middleware: Middleware[]): boolean {
  expected = middleware;
  seen = matched = 0;
  (stack as Stack).applyToStack(COMPARER);
  // The functions would keep their client alive.
  expected = NO_MIDDLEWARE;
  return seen === middleware.length && matched === seen;
}
