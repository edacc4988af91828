// Node has no way to ask whether a program has routed its fetch, as for a proxy or a private CA. These are the signs.

const NODES_OWN = /internal\/deps\/undici|lazyUndici/;

/** A proxy's or a mock's agent, or a plain one that was told how to connect. */
function isProgramsOwn(dispatcher: object): boolean {
  const options = Object.getOwnPropertySymbols(dispatcher).find(
    ({ description }) => description === 'options',
  );
  return (
    /.Agent$/.test(dispatcher.constructor.name) || !!(options && Reflect.get(dispatcher, options)?.connect)
  );
}

export function isFetchSetUp(): boolean {
  // `--no-experimental-fetch` leaves none.
  if (!globalThis.fetch) return false;
  const dispatchers = [1, 2].map((version) =>
    Reflect.get(globalThis, Symbol.for(`undici.globalDispatcher.${version}`)),
  );
  return !NODES_OWN.test(String(globalThis.fetch)) || dispatchers.filter(Boolean).some(isProgramsOwn);
}
