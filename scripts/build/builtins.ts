import type { Plugin } from 'rollup';

const MODULES = ['node:crypto', 'node:fs', 'node:util'];
const WHOLE = '\0whole:';

/**
 * To `import` one of Node's modules runs all its getters, which load WebCrypto, streams and more: 13 ms for these
 * three on Node 24. So the ES build takes each as one object, as CommonJS does.
 */
export const wholeBuiltins: Plugin = {
  name: 'whole-builtins',
  resolveId: (path) => (MODULES.includes(path) ? WHOLE + path : undefined),
  load(id) {
    if (!id.startsWith(WHOLE)) return;
    const name = JSON.stringify(id.slice(WHOLE.length));
    // getBuiltinModule came with Node 20.16 and 22.3.
    const code = `import modules from 'node:module';
      export default process.getBuiltinModule?.(${name}) ?? modules.createRequire(process.execPath)(${name});`;
    return { code, syntheticNamedExports: true };
  },
};

export function isTakenWhole(path: string): boolean {
  return MODULES.includes(path);
}
