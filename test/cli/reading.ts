import { vi } from 'vitest';
import { warn } from '../../src/cli/terminal.js';
import { readBlocks } from '../../src/lists/index.js';
import { asRows } from '../../src/lists/row.js';

export const site = { provider: 's3', region: 'eu-west-1', bucket: 'photos' };

/** What has been said since the last call. The test file mocks the terminal. */
export function takeWarnings() {
  const calls = vi.mocked(warn).mock.calls;
  vi.clearAllMocks();
  return [...new Set(calls.map(([message]) => message))].join('\n');
}

/** Reads a file in this process. A key with a version is `key@version`, and a bad row `line: message`. */
export async function read(path, options = {}) {
  const rows = [];
  let error;
  try {
    for await (const block of readBlocks(path, { site, warn, bucket: 'photos', ...options }))
      rows.push(...asRows(block).rows);
  } catch (thrown) {
    error = thrown.message;
  }
  const keys = rows.map(({ line, key, query, problem }) =>
    problem ? `${line}: ${problem.message}` : query ? `${key}@${query.versionId}` : key,
  );
  return { keys, rows, error, warnings: takeWarnings() };
}
