import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { verify } from 'signpool';
import { expect, it } from 'vitest';
import { KEYS_IN_ENV, ROOT, run } from './support/command.js';
import { scratchFolder, secretFor } from './support/fixtures.js';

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

const { folder, write } = scratchFolder();
const md5 = (data) => createHash('md5').update(data).digest();
const ENV = {
  AWS_ACCESS_KEY_ID: KEYS_IN_ENV.SIGNPOOL_ACCESS_KEY_ID,
  AWS_SECRET_ACCESS_KEY: KEYS_IN_ENV.SIGNPOOL_SECRET_ACCESS_KEY,
  AZURE_STORAGE_CONNECTION_STRING: `AccountName=account;AccountKey=${btoa('key')}`,
};
// A project of a user's, in which the package is installed.
write('package.json', '{}');
write('video.mp4', 'video');
mkdirSync(join(folder, 'node_modules'));
symlinkSync(ROOT, join(folder, 'node_modules/signpool'), 'junction');
symlinkSync(join(ROOT, 'node_modules/@aws-sdk'), join(folder, 'node_modules/@aws-sdk'), 'junction');

// The pages on listing and on queues need a server.
it.each([
  ['README.md', /cat\.jpg.*X-Amz-Signature=.*[0-9a-f]{32}-1/s],
  ['docs/api.md', /cat\.jpg\?.*X-Amz-Expires=600.*a\.jpg\?.*b\.jpg\?/s],
  ['docs/aws-sdk.md', /cat\.jpg\?.*x-id=GetObject/],
  ['docs/hashing.md', `${md5(md5('video')).toString('hex')}-1 1`],
  ['docs/providers.md', /^https:\/\/account\.blob\.core\.windows\.net\/photos\/cat\.jpg\?.*sig=/],
  ['docs/verify.md', /ok: true.*accessKeyId: 'alice'/s],
])('the code that opens %s runs', async (page, output) => {
  const [, input] = /```js\n(.*?)```/s.exec(readFileSync(join(ROOT, page), 'utf8'));
  const options = { cwd: folder, env: ENV, input };
  const { code, stdout, stderr } = await run(
    process.execPath,
    ['--no-warnings', '--input-type=module'],
    options,
  );
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(output);
});
