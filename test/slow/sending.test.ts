import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { listObjects } from 'signpool/remote';
import { describe, expect, it, onTestFinished } from 'vitest';
import { errorXml, mockStore, pageXml, uploaded } from '../remote/mock-store.js';
import { KEYS_IN_ENV, signpool } from '../support/command.js';
import { collect, openBucket, scratchFolder } from '../support/fixtures.js';

const { folder, write } = scratchFolder();
const SELF_SIGNED =
  'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=store -addext subjectAltName=IP:127.0.0.1';
execFileSync('openssl', SELF_SIGNED.split(' '), { cwd: folder, stdio: 'ignore' });
const CA = join(folder, 'cert.pem');
const tls = { key: readFileSync(join(folder, 'key.pem')), cert: readFileSync(CA) };

async function listening(server, scheme) {
  const sockets = [];
  await once(server.on('connection', (socket) => sockets.push(socket)).listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return { endpoint: `${scheme}://127.0.0.1:${server.address().port}`, sockets };
}

const PAGE = pageXml([{ Key: 'a' }]);
async function privateStore() {
  const carriers = [];
  const server = createSecureServer(tls, ({ socket }, response) => {
    carriers.push(socket);
    response.setHeader('content-length', PAGE.length).end(PAGE);
  });
  return { ...(await listening(server, 'https')), carriers };
}

/** It goes only to loopback, and wants a password. */
async function proxy(refusal = '407 Proxy Authentication Required') {
  const seen = [];
  const isLetIn = ({ headers }) => headers['proxy-authorization'] === `Basic ${btoa('user:p@ss')}`;
  const server = createServer((given, response) => {
    const { port, pathname, search } = new URL(given.url);
    const { method, headers } = given;
    seen.push(method);
    request({ host: '127.0.0.1', port, path: pathname + search, method, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    ).end();
  }).on('connect', (given, socket) => {
    seen.push('CONNECT');
    socket.on('error', () => {});
    if (!isLetIn(given)) return socket.end(`HTTP/1.1 ${refusal}\r\ncontent-length: 0\r\n\r\n`);
    const onward = connect(given.url.split(':')[1], '127.0.0.1', () =>
      socket.write('HTTP/1.1 200 OK\r\n\r\n'),
    );
    socket.pipe(onward.on('error', () => {})).pipe(socket);
  });
  const { endpoint } = await listening(server, 'http');
  return { url: endpoint.replace('//', '//user:p%40ss@'), seen };
}

const where = ({ endpoint }) => ['--region', 'eu-west-1', '--endpoint', endpoint, '--bucket', 'photos'];
const list = (store, env, ...flags) =>
  signpool(['presign', 's3://photos/', '--recursive', ...where(store), ...flags], {
    env: { ...KEYS_IN_ENV, ...env },
  });
const ask = (store, input, ...flags) =>
  signpool(['presign', '--must-exist', '--keep-going', ...where(store), ...flags], { input });
const LISTED = { code: 0, stderr: '', stdout: expect.stringContaining('/photos/a?') };

describe('a private CA', () => {
  it('is trusted by a flag, a variable or the profile', async () => {
    const store = await privateStore();
    expect(await list(store, {}, '--ca-bundle', CA)).toMatchObject(LISTED);
    expect(await list(store, { AWS_CA_BUNDLE: CA })).toMatchObject(LISTED);
    expect(
      await list(store, { AWS_CONFIG_FILE: write('config', `[default]\nca_bundle = ${CA}\n`) }),
    ).toMatchObject(LISTED);
    expect(await list(store, { AWS_CA_BUNDLE: write('empty.pem', '') })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('PEM'),
    });
  });

  it('that is not trusted is tried once, and the error names the cure', async () => {
    const store = await privateStore();
    expect(await list(store)).toMatchObject({ code: 1, stderr: expect.stringContaining('give --ca-bundle') });
    for (const options of [{}, { fetch }])
      await expect(collect(listObjects(openBucket({ endpoint: store.endpoint }), options))).rejects.toThrow(
        'NODE_EXTRA_CA_CERTS',
      );
    expect(store.sockets).toHaveLength(3);
  });
});

it.each([
  ['wrapped', 'const inner = fetch; globalThis.fetch = (...args) => (console.log("used"), inner(...args));'],
  [
    'given an Agent with a connection of its own',
    `await fetch('data:,');
     const slots = [1, 2].map((version) => Symbol.for('undici.globalDispatcher.' + version));
     const slot = slots.findLast((one) => globalThis[one]);
     const net = await import('node:net');
     const connect = ({ hostname, port }, done) => {
       console.log('used');
       const socket = net.connect(port, hostname, () => done(null, socket));
     };
     const agent = new globalThis[slot].constructor({ connect });
     for (const one of slots) if (globalThis[one]?.constructor === agent.constructor) globalThis[one] = agent;`,
  ],
])('sends through a global fetch that was %s before the import', async (_, setUp) => {
  const { endpoint } = await mockStore({}, { isPublic: true });
  const program = `${setUp}
    const { listObjects, publicBucket } = await import('signpool/remote');
    const bucket = publicBucket({ provider: 's3', region: 'eu-west-1', bucket: 'photos', endpoint: '${endpoint}' });
    for await (const _ of listObjects(bucket));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program]);
  expect(stdout).toBe('used\n');
});

describe('a proxy', () => {
  it('carries HTTPS in one tunnel for many requests', async () => {
    const [store, { url, seen }] = [await privateStore(), await proxy()];
    const args = ['presign', '--must-exist', '--concurrency', '1', ...where(store)];
    const env = { ...KEYS_IN_ENV, HTTPS_PROXY: url, AWS_CA_BUNDLE: CA };
    expect(await signpool(args, { env, input: 'a\n'.repeat(200) })).toMatchObject(LISTED);
    expect(seen).toContain('CONNECT');
    // Counted at the store. Newer Nodes drop a new tunnel unused if its handshake is answered within the same tick.
    expect([store.carriers.length, new Set(store.carriers).size]).toEqual([200, 1]);
  });

  it('carries HTTP, for an audit too', async () => {
    const [store, { url, seen }] = [await mockStore({ a: uploaded('a') }), await proxy()];
    const args = ['audit', write('a', 'a'), ...where(store), '--prefer-checksums'];
    expect(await signpool(args, { env: { ...KEYS_IN_ENV, http_proxy: url } })).toMatchObject({ code: 0 });
    expect(seen).toEqual(['GET', 'HEAD']);
  });

  it('is named when it refuses, and its password is not', async () => {
    const { url } = await proxy();
    const { stderr } = await list(await privateStore(), { HTTPS_PROXY: url.replace('p%40ss', 'wrong-one') });
    expect(stderr).toContain('the proxy wants a user and password');
    expect(stderr).not.toContain('wrong-one');
  });

  it.each(['403 Forbidden', '404 Not Found'])(
    'is not taken for the store when it says %s',
    async (refusal) => {
      const env = { ...KEYS_IN_ENV, HTTPS_PROXY: (await proxy(refusal)).url.replace(/user.*@/, '') };
      const args = ['presign', '--must-exist', '--keep-going', ...where(await privateStore())];
      expect((await signpool(args, { env, input: 'a\nb\n' })).stderr).toMatch(/^.*the proxy refuses.*\n$/);
    },
  );

  it('needs the percent sign in its password escaped', async () => {
    const HTTPS_PROXY = (await proxy()).url.replace('p%40ss', '100%sure');
    const { code, stderr } = await list(await privateStore(), { HTTPS_PROXY });
    expect([code, stderr.includes('%25'), stderr.includes('sure')]).toEqual([2, true, false]);
  });

  it.each([
    ['example.com, 127.0.0.1', 0],
    ['127.0.0.0/8', 0],
    ['*', 0],
    ['127.0.0.1:1,27.0.0.1,10.0.0.0/8', 1],
  ])('is passed by under NO_PROXY=%s', async (NO_PROXY, requests) => {
    const { url, seen } = await proxy();
    expect(await list(await mockStore({ a: uploaded('a') }), { HTTP_PROXY: url, NO_PROXY })).toMatchObject(
      LISTED,
    );
    expect(seen).toHaveLength(requests);
  });
});

describe('presign --must-exist', () => {
  it.each([
    ['SignatureDoesNotMatch', /^[^\n]*SignatureDoesNotMatch[^\n]*\n$/],
    ['AccessDenied', /stdin:1: .*only those who may list it.*\n.*stdin:2: /],
  ])('names the cause of a refusal: %s', async (Code, message) => {
    const intercept = (_, response) => response.writeHead(403).end(errorXml({ Code }));
    expect(await ask(await mockStore({}, { intercept }), 'a\nb\n')).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });

  it("asks for a row's version, and lists a key that a HEAD cannot ask for", async () => {
    const intercept = ({ key, query }, response) =>
      (query.versionId === 'gone' || key === 'locked') &&
      response.writeHead(key === 'locked' ? 400 : 404).end();
    const store = await mockStore(
      { a: uploaded(''), 'b/../c': uploaded(''), locked: uploaded('') },
      { intercept },
    );
    const rows = [
      { key: 'a', query: { versionId: 'gone' } },
      { key: 'a' },
      { key: 'b/../c' },
      { key: 'b/../a' },
      { key: 'locked' },
    ];
    const { stdout, stderr } = await ask(store, rows.map((row) => JSON.stringify(row)).join('\n'));
    expect(stdout.match(/photos\/[^?]+/g)).toEqual(['photos/a', 'photos/b/../c', 'photos/locked']);
    expect(stderr.match(/stdin:\d: The bucket has no \w+/g)).toEqual([
      'stdin:1: The bucket has no such',
      'stdin:4: The bucket has no key',
    ]);
  });
});

it.each([
  [['--include', '*.jpg', '--must-exist'], '--recursive lists'],
  [['--retries', '1'], 'only --recursive and --must-exist send'],
  [['--must-exist', '--concurrency', '0'], '--concurrency must be from 1'],
])('presign refuses %j', async (flags, words) => {
  expect(await signpool(['presign', 's3://photos/a', ...where(await mockStore({})), ...flags])).toMatchObject(
    {
      code: 2,
      stderr: expect.stringContaining(words),
    },
  );
});
