import { statSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { versionOf } from '../src/files/version.js';
import { RangePump } from '../workers/range-pump.js';
import { MIB, scratchFolder, seededBytes } from './support/fixtures.js';

// Each read seems to take 15 ms.
vi.mock('../src/clock.js', () => {
  let calls = 0;
  return { now: () => 15 * calls++ };
});
vi.mock('../src/flow/budget.js', () => ({ giveWay: async () => {} }));

const bytes = seededBytes(4 * MIB);
const path = scratchFolder().write('slow', bytes);

it('stops holding the thread up once reads are slow, and loses no byte in the change', async () => {
  const file = versionOf(path, statSync(path));
  const [buffer, engineSpace] = [Buffer.alloc(2 * MIB), Buffer.alloc(MIB / 4)];
  const [seen, wasBlocking] = [[], []];
  const range = { file, offset: 3, size: bytes.length - 4 };
  const failures = await new RangePump(buffer, engineSpace, true).run([range], ([chunk]) => {
    seen.push(Buffer.from(chunk));
    wasBlocking.push(chunk.buffer === engineSpace.buffer);
  });
  expect(failures).toEqual([undefined]);
  expect(wasBlocking).toEqual([true, true, false, false, false, false]);
  expect(Buffer.concat(seen).equals(bytes.subarray(3, -1))).toBe(true);
});
