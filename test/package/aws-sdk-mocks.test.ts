import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { installWithSdk } from '../aws-sdk/sdks.js';
import { ROOT, run } from '../support/command.js';
import { credentials, scratchFolder } from '../support/fixtures.js';
import { tool } from './npm.js';

const { folder: app } = scratchFolder();
const env = {
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  AWS_EC2_METADATA_DISABLED: 'true',
  NO_COLOR: '1',
};

const [CLIENT, PRESIGNER, OURS] = [
  "'@aws-sdk/client-s3'",
  "'@aws-sdk/s3-request-presigner'",
  "'signpool/aws-sdk'",
];

/** What follows the imports of `s3`, `presigner` and `ours`. */
const APP = `
  const newClient = () => new s3.S3Client({ region: 'eu-west-1', credentials: ${JSON.stringify(credentials)} });
  const get = (Key) => new s3.GetObjectCommand({ Bucket: 'photos', Key });`;
const PASSES_ON = `
  it('hands each call to the mock once, as it was made', async () => {
    const [client, options] = [newClient(), { expiresIn: 60 }];
    for (const key of ['a', 'b', 'c', 'd', 'e']) {
      const args = key === 'b' ? [client, get(key)] : [client, get(key), options];
      presigner.getSignedUrl.mockClear().mockResolvedValueOnce('url of ' + key);
      const url = ours.getSignedUrl(...args);
      expect(presigner.getSignedUrl.mock.calls.map((call) => call.map((given, at) => given === args[at]))).toEqual([args.map(() => true)]);
      expect(await url).toBe('url of ' + key);
    }
    presigner.getSignedUrl.mockRejectedValueOnce(new Error('Refused'));
    await expect(ours.getSignedUrl(client, get('a'))).rejects.toThrow('Refused');
  });`;
const WARM_UP = "expect(await ours.explain(newClient(), get('a'))).toEqual({ path: 'fast' });";

const fakeClient = (mocker) =>
  `${mocker}.mock(${CLIENT}, () => ({ S3Client: ${mocker}.fn(), GetObjectCommand: ${mocker}.fn() }));`;
const fakePresigner = (mocker) => `${mocker}.mock(${PRESIGNER}, () => ({ getSignedUrl: ${mocker}.fn() }));`;

const JEST = {
  'presigner by a factory': [fakePresigner('jest'), PASSES_ON],
  'both by factories': [fakeClient('jest') + fakePresigner('jest'), PASSES_ON],
  'both automatically': [`jest.mock(${CLIENT}); jest.mock(${PRESIGNER});`, PASSES_ON],
  'ours automatically': [
    `jest.mock(${OURS});`,
    `it('works', async () => {
      ours.getSignedUrl.mockResolvedValue('url');
      expect(await ours.getSignedUrl(newClient(), get('a'))).toBe('url');
    });`,
  ],
  'a plain function': [
    `${fakeClient('jest')} jest.mock(${PRESIGNER}, () => ({ getSignedUrl: async () => 'url' }));`,
    `it('works', async () => {
      expect(await ours.getSignedUrls(newClient(), ['a', 'b', 'c'].map(get))).toEqual(['url', 'url', 'url']);
      expect(await ours.explain({}, get('a'))).toMatchObject({ reason: 'mock' });
      expect(s3.S3Client).toHaveBeenCalledTimes(1);
    });`,
  ],
  'some classes': [
    `jest.mock(${CLIENT}, () => (({ S3Client, GetObjectCommand }) => ({ S3Client, GetObjectCommand }))(jest.requireActual(${CLIENT})));`,
    `it('works', async () => {
      const options = { signingDate: new Date() };
      const url = await presigner.getSignedUrl(newClient(), get('a'), options);
      expect(await ours.getSignedUrls(newClient(), ['a', 'a', 'a'].map(get), options)).toEqual([url, url, url]);
    });`,
  ],
  'a late spy': [
    '',
    `beforeAll(async () => { ${WARM_UP} jest.spyOn(presigner, 'getSignedUrl'); });
    afterAll(async () => { jest.restoreAllMocks(); ${WARM_UP} });
    ${PASSES_ON}`,
  ],
  "a spy on the presigner's class": [
    '',
    `it('works', async () => {
      ${WARM_UP}
      jest.spyOn(presigner.S3RequestPresigner.prototype, 'presign').mockResolvedValueOnce({ protocol: 'https:', hostname: 'mock', path: '/' });
      expect(await ours.getSignedUrl(newClient(), get('a'))).toBe('https://mock/');
    });`,
  ],
  'the timers': [
    'jest.useFakeTimers();',
    `it('works', async () => {
      const urls = await ours.getSignedUrls(newClient(), Array(5000).fill(get('a')));
      expect(urls[4999]).toBe(await presigner.getSignedUrl(newClient(), get('a')));
      ${WARM_UP}
    });`,
  ],
};

function writeTests(name, extension, texts) {
  mkdirSync(join(app, name));
  for (const [at, text] of texts.entries()) writeFileSync(join(app, name, `${at}.test.${extension}`), text);
  return join(app, name);
}

beforeAll(() => {
  installWithSdk(app, 'newest');
  writeFileSync(join(app, 'package.json'), '{}');
  symlinkSync(join(ROOT, 'node_modules/vitest'), join(app, 'node_modules/vitest'));
});

it("passes a user's jest tests, whatever they mock", async () => {
  const imports = `const [s3, presigner, ours] = [require(${CLIENT}), require(${PRESIGNER}), require(${OURS})];`;
  const texts = Object.entries(JEST).map(
    ([name, [mocks, tests]]) =>
      `${mocks}${imports}${APP}\ndescribe(${JSON.stringify(name)}, () => {${tests}});`,
  );
  const cwd = writeTests('jest', 'js', texts);
  const args = [tool('jest/bin/jest.js'), '--runInBand', '--config', '{"transform":{},"testTimeout":30000}'];
  const { code, stderr } = await run(process.execPath, args, { cwd, env });
  expect(code, stderr).toBe(0);
  expect(stderr).toContain(`${texts.length} passed, ${texts.length} total`);
}, 180_000);

it.each([
  ['signpool inlined', { server: { deps: { inline: ['signpool'] } } }, ''],
  ['our entry pointed at the presigner', {}, `vi.mock(${OURS}, () => import(${PRESIGNER}));`],
])(
  "passes a user's vitest tests with %s",
  async (name, settings, more) => {
    const imports = `import * as s3 from ${CLIENT}; import * as presigner from ${PRESIGNER}; import * as ours from ${OURS};`;
    const texts = [
      fakePresigner('vi'),
      `${fakeClient('vi')}\n${fakePresigner('vi')}`,
      `vi.mock(${PRESIGNER});`,
    ].map(
      (mocks) => `import { expect, it, vi } from 'vitest';${imports}\n${mocks}\n${more}${APP}${PASSES_ON}`,
    );
    const cwd = writeTests(name.replaceAll(' ', '-'), 'mjs', texts);
    writeFileSync(join(cwd, 'vitest.config.mjs'), `export default ${JSON.stringify({ test: settings })};`);
    const args = [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--maxWorkers=1'];
    const { code, stdout, stderr } = await run(process.execPath, args, { cwd, env });
    expect(code, stdout + stderr).toBe(0);
    expect(stdout).toContain('3 passed (3)');
  },
  180_000,
);
