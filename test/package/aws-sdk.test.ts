import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { installWithSdk, VERSIONS } from '../aws-sdk/sdks.js';
import { ROOT, run } from '../support/command.js';
import { credentials, date, scratchFolder } from '../support/fixtures.js';
import { sh, tool } from './npm.js';

const { folder } = scratchFolder();
const env = { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true', AWS_EC2_METADATA_DISABLED: 'true' };

const IMPORTS = {
  '{ GetObjectCommand, S3Client }': '@aws-sdk/client-s3',
  '{ explain, getSignedUrl, getSignedUrls }': 'signpool/aws-sdk',
};
const header = (line) => Object.entries(IMPORTS).map(line).join('\n');
// It never closes anything, so it ends only if nothing holds the process.
const PROGRAM = `
  const client = new S3Client({ region: 'eu-west-1', credentials: ${JSON.stringify(credentials)} });
  const get = (at) => new GetObjectCommand({ Bucket: 'photos', Key: 'folder/' + at + '.jpg' });
  const options = { signingDate: new Date(${date.getTime()}) };
  Promise.all([
    getSignedUrl(client, get(4999), options),
    getSignedUrls(client, Array.from({ length: 5000 }, (_, at) => get(at)), options),
    explain(client, get(0), options),
  ]).then(([url, urls, { path }]) => console.log(path, url, urls[4999]));`;
const REFERENCE = `
  const { GetObjectCommand, S3Client } = require('@aws-sdk/client-s3');
  const { getSignedUrl } = require('@aws-sdk/s3-request-presigner');
  ${PROGRAM.slice(0, PROGRAM.indexOf('Promise.all'))}
  getSignedUrl(client, get(4999), options).then((url) => console.log('fast', url, url));`;
const TYPED = `
  import { GetObjectCommand, PutObjectCommand, S3, S3Client } from '@aws-sdk/client-s3';
  import { getSignedUrl as theirs } from '@aws-sdk/s3-request-presigner';
  import { explain, getSignedUrl, getSignedUrls } from 'signpool/aws-sdk';
  export const either: [typeof theirs, typeof getSignedUrl] = [getSignedUrl, theirs];
  export async function use(client: S3Client, s3: S3): Promise<string[]> {
    const get = new GetObjectCommand({ Bucket: 'b', Key: 'k' });
    // @ts-expect-error A lifetime is a number.
    await getSignedUrl(client, get, { expiresIn: '60' });
    // @ts-expect-error An input is not a command.
    await getSignedUrls(client, [get.input]);
    const route = await explain(client, get);
    if (route.path === 'sdk') return [route.reason, await getSignedUrl(s3, get, { expiresIn: 60 })];
    return getSignedUrls(s3, [get, new PutObjectCommand({ Bucket: 'b', Key: 'k' })], { signingDate: new Date() });
  }`;

describe.each(Object.keys(VERSIONS))('beside the %s SDK', (version) => {
  const app = join(folder, version);
  const node = (...args) => run(process.execPath, args, { cwd: app, env });
  let expected;

  beforeAll(() => {
    installWithSdk(app, version);
    const files = {
      'app.mjs': header(([names, from]) => `import ${names} from '${from}';`) + PROGRAM,
      'app.cjs': header(([names, from]) => `const ${names} = require('${from}');`) + PROGRAM,
      'typed.mts': TYPED,
      'typed.cts': TYPED,
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(app, name), text);
    const stdout = execFileSync(process.execPath, ['-e', REFERENCE], { cwd: app, env, encoding: 'utf8' });
    expect(stdout).toContain('X-Amz-Signature');
    expected = { code: 0, stderr: '', stdout };
  });

  it.each(['app.mjs', 'app.cjs'])("%s gives the SDK's URLs, and exits by itself", async (file) => {
    expect(await node(file)).toMatchObject(expected);
  });

  it.each([
    ['app.mjs', 'cjs', ['main']],
    ['app.cjs', 'cjs', ['module', 'main']],
    ['app.mjs', 'esm', ['module', 'main']],
  ])(
    '%s, minified into one %s file from %j, stays on the fast path with no warning',
    async (file, format, mainFields) => {
      const outfile = join(folder, `${version}-bundle.${format === 'esm' ? 'mjs' : 'cjs'}`);
      // The SDK's own CommonJS parts need this in an ESM bundle.
      const js =
        format === 'esm'
          ? "const require = (await import('node:module')).createRequire(import.meta.url);"
          : '';
      buildSync({
        entryPoints: [join(app, file)],
        outfile,
        bundle: true,
        minify: true,
        platform: 'node',
        nodePaths: [join(ROOT, 'node_modules')],
        format,
        mainFields,
        banner: { js },
        logLevel: 'silent',
      });
      expect(await node(outfile)).toMatchObject(expected);
    },
  );

  it("has the SDK's own types, for ESM and CommonJS", () => {
    const flags = '--noEmit --strict --skipLibCheck --module nodenext --types node --typeRoots'.split(' ');
    const args = [...flags, join(ROOT, 'node_modules/@types'), 'typed.mts', 'typed.cts'];
    const { status, stdout } = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), args, {
      cwd: app,
      encoding: 'utf8',
    });
    expect(status, stdout).toBe(0);
  });
});

it('installs beside an SDK that is pinned at an old version', () => {
  const app = join(folder, 'pinned');
  const dependencies = {
    '@aws-sdk/client-s3': '3.600.0',
    '@aws-sdk/credential-provider-ini': '3.598.0',
    '@aws-sdk/s3-request-presigner': '3.600.0',
  };
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), JSON.stringify({ dependencies }));
  sh(app, 'npm', 'install', '--prefer-offline', '--package-lock-only', '--ignore-scripts', inject('tarball'));
  const { packages } = JSON.parse(readFileSync(join(app, 'package-lock.json'), 'utf8'));
  expect(packages).toMatchObject({
    'node_modules/signpool': {},
    'node_modules/@aws-sdk/client-s3': { version: '3.600.0' },
  });
});

it('adds at most 100 kB to a bundle', () => {
  const { outputFiles } = buildSync({
    stdin: { contents: "export * from 'signpool/aws-sdk';", resolveDir: ROOT },
    bundle: true,
    minify: true,
    platform: 'node',
    external: ['@aws-sdk/*'],
    write: false,
  });
  expect(outputFiles[0].contents.length).toBeLessThanOrEqual(100_000);
});

it('leaves a client that X-Ray has captured to the SDK', async () => {
  const program = `
    ${header(([names, from]) => `const ${names} = require('${from}');`)}
    const { captureAWSv3Client } = require(${JSON.stringify(tool('aws-xray-sdk-core'))});
    const client = new S3Client({ region: 'eu-west-1', credentials: ${JSON.stringify(credentials)} });
    explain(captureAWSv3Client(client), new GetObjectCommand({ Bucket: 'photos', Key: 'a' })).then(({ message }) => console.log(message));`;
  const { stdout } = await run(process.execPath, ['-e', program], { cwd: ROOT, env });
  expect(stdout).toBe('The client has the middleware "XRaySDKInstrumentation".\n');
});
