import { resolve } from 'node:path';
import type { GetManualChunk, GetModuleInfo } from 'rollup';

export const LIBRARY = {
  index: 'src/index.ts',
  'aws-sdk': 'src/aws-sdk/index.ts',
  bullmq: 'src/bullmq/index.ts',
  remote: 'src/remote/index.ts',
};

function reachedFrom(entry: string, infoOf: GetModuleInfo, { lazily = false } = {}): Set<string> {
  const reached = new Set([resolve(entry)]);
  for (const id of reached) {
    const { importedIds = [], dynamicallyImportedIds = [] } = infoOf(id) ?? {};
    for (const next of [...importedIds, ...(lazily ? dynamicallyImportedIds : [])]) reached.add(next);
  }
  return reached;
}

/**
 * Each file costs a millisecond to load, and Rollup would make one for each set of entries that share a module.
 * So the main entry's code is cut only where `signpool/aws-sdk` needs less: at once, later, and never.
 */
export function sharedChunks(): GetManualChunk {
  let reach: Record<'main' | 'base' | 'signer', Set<string>> | undefined;
  return (id, { getModuleInfo }) => {
    reach ??= {
      main: reachedFrom(LIBRARY.index, getModuleInfo),
      base: reachedFrom(LIBRARY['aws-sdk'], getModuleInfo),
      signer: reachedFrom(LIBRARY['aws-sdk'], getModuleInfo, { lazily: true }),
    };
    if (!reach.main.has(id) || getModuleInfo(id)?.isEntry) return;
    if (reach.base.has(id)) return 'base';
    return reach.signer.has(id) ? 'signer' : 'core';
  };
}
