import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { verify } from 'signpool';
import { expect, it } from 'vitest';
import { KEYS_IN_ENV, ROOT, run } from './support/command.js';
import { secretFor } from './support/fixtures.js';

const example = (name) => run(process.execPath, ['--import', 'tsx', `examples/${name}`], { cwd: ROOT });

it('the tour of npm start runs', async () => {
  expect(await example('tour.ts')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/1,000,000 URLs.*[0-9a-f]{32}-32/s),
  });
});

it('the ETL job gives every row its URL', async () => {
  const { stdout, stderr } = await example('etl-job.ts');
  const rows = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(rows.every(({ id, url }, index) => id === index + 1 && url.includes(`/${id}.pdf?`))).toBe(true);
  expect(await verify({ method: 'GET', url: rows[19_999].url }, { secretFor })).toMatchObject({ ok: true });
  expect(stderr).toMatch(/^20000 rows/);
});

it("the README's code runs", async () => {
  const blocks = [...readFileSync(join(ROOT, 'README.md'), 'utf8').matchAll(/```js\n(.*?)```/gs)];
  expect(blocks).not.toHaveLength(0);
  const env = {
    AWS_ACCESS_KEY_ID: KEYS_IN_ENV.SIGNPOOL_ACCESS_KEY_ID,
    AWS_SECRET_ACCESS_KEY: KEYS_IN_ENV.SIGNPOOL_SECRET_ACCESS_KEY,
  };
  for (const [, input] of blocks) {
    const result = await run(process.execPath, ['--input-type=module'], { cwd: ROOT, env, input });
    expect(result).toMatchObject({
      code: 0,
      stderr: '',
      stdout: expect.stringMatching(/X-Amz-Signature=.*[0-9a-f]{32}-1/s),
    });
  }
});
