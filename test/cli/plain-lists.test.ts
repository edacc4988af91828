import { Readable } from 'node:stream';
import { expect, it, vi } from 'vitest';
import { scratchFolder } from '../support/fixtures.js';
import { PLAIN_LISTS } from './plain-lists.js';
import { read } from './reading.js';

vi.mock('../../src/cli/terminal.js');

const { write } = scratchFolder();

it.each(Object.entries(PLAIN_LISTS))('reads %s alike from a file and a pipe', async (_, keys) => {
  const text = `${keys.join('\n')}\n`;
  const path = write('keys.txt', text);
  const fromFile = await read(path);
  expect(fromFile).toMatchObject({
    keys,
    error: undefined,
    warnings: expect.stringMatching(/^(?:.*--must-exist.*)?$/),
  });

  const stdin = vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from([Buffer.from(text)]));
  const fromPipe = await read('-');
  stdin.mockRestore();
  expect(fromPipe).toEqual({ ...fromFile, warnings: fromFile.warnings.replace(path, 'stdin') });
});
