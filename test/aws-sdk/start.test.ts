import { expect, it } from 'vitest';
import { ROOT, run } from '../support/command.js';
import { credentials, date } from '../support/fixtures.js';

// What depends on the life of a process is tried in a new one.

async function inNewProcess(body, before = '') {
  const program = `${before}
    const { S3Client, GetObjectCommand } = require('@aws-sdk/client-s3');
    const theirs = require('@aws-sdk/s3-request-presigner').getSignedUrl;
    const { explain, getSignedUrl, getSignedUrls } = require('signpool/aws-sdk');
    const routes = [];
    require('node:diagnostics_channel').subscribe('signpool:aws-sdk', ({ path, reason }) => routes.push(reason ?? path));
    const client = new S3Client({ region: 'eu-west-1', credentials: ${JSON.stringify(credentials)} });
    const get = (Key, Bucket = 'photos') => new GetObjectCommand({ Bucket, Key });
    const options = { signingDate: new Date(${date.getTime()}) };
    (async () => { ${body} })().then((result) => console.log(JSON.stringify(result)));`;
  const { stdout, stderr } = await run(process.execPath, ['-e', program], { cwd: ROOT });
  return stdout ? JSON.parse(stdout) : stderr;
}

it("leaves a process's first URLs to the SDK, and loads nothing for them", async () => {
  const { urls, expected, ...rest } = await inNewProcess(`
    const ourFiles = () => Object.keys(require.cache).filter((file) => file.startsWith(process.cwd() + '/dist/')).length;
    const [atImport, command] = [ourFiles(), get('a')];
    const first = getSignedUrl(client, command, options);
    command.input.Key = 'changed';
    const urls = [await first];
    const loaded = ourFiles() - atImport;
    while (routes.at(-1) === 'first') urls.push(await getSignedUrl(client, get('a'), options));
    return { urls, expected: await theirs(client, get('a'), options), loaded, last: routes.at(-1) };`);
  expect(rest).toEqual({ loaded: 0, last: 'fast' });
  expect(urls).toEqual([expected, expected, expected]);
});

it('explains the first call of a process as a steady one', async () => {
  expect(await inNewProcess("return explain(client, get('a'));")).toEqual({ path: 'fast' });
});

it('stops checking while no check repays, says so, and starts again', async () => {
  const { churn, explained, steady } = await inNewProcess(`
    for (let at = 0; at < 120; at++) await getSignedUrl(client, get('a', 'bucket-' + at));
    const [churn, explained] = [routes.splice(0).slice(-40), await explain(client, get('a', 'another'))];
    for (let at = 0; at < 100; at++) await getSignedUrl(client, get('a'));
    return { churn, explained, steady: routes.slice(-30) };`);
  expect(churn.filter((route) => route !== 'unrepaid').length).toBeLessThan(3);
  expect([explained.reason, steady]).toEqual(['unrepaid', Array(30).fill('fast')]);
});

it('asks once for the calls of one context, and for each where a context is first used or is carried by hooks', async () => {
  const result = await inNewProcess(`
    const { AsyncLocalStorage, createHook, executionAsyncId } = require('node:async_hooks');
    const [storage, hooked] = [new AsyncLocalStorage(), new Map()];
    let [asked, entered] = [0, undefined];
    const tenant = () => entered ?? hooked.get(executionAsyncId());
    const endpoint = () => (asked++, 'https://' + (storage.getStore() ?? tenant() ?? 'nobody') + '.example.com');
    const shared = new S3Client({ region: 'eu-west-1', credentials: client.config.credentials, endpoint });
    const sign = async () => new URL(await getSignedUrl(shared, get('a'))).host.split('.')[1];
    await explain(shared, get('a'));
    asked = 0;
    await Promise.all([sign(), sign(), sign()]);
    const [once, stored] = [asked, await Promise.all([sign(), storage.run('a', sign), sign(), storage.run('b', sign)])];
    storage.disable();
    createHook({ init: (id) => hooked.set(id, tenant()) }).enable();
    const enter = (name) => ((entered = name), [sign(), (entered = undefined)][0]);
    return [once, stored, await Promise.all(['c', 'd'].map(enter)), new Set(routes).size];`);
  expect(result).toEqual([1, ['nobody', 'a', 'nobody', 'b'], ['c', 'd'], 1]);
});

it('tells tenants apart where a library has replaced Promise with one that passes for native', async () => {
  const hosts = await inNewProcess(`
    const storage = new (require('node:async_hooks').AsyncLocalStorage)();
    const endpoint = () => 'https://' + storage.getStore() + '.example.com';
    const shared = new S3Client({ region: 'eu-west-1', credentials: client.config.credentials, endpoint });
    const Native = Promise;
    const wrap = (promise) => ({ then: (...args) => promise.then(...args) });
    globalThis.Promise = class extends Native {
      static resolve = (value) => wrap(Native.resolve(value));
      static toString = () => 'function Promise() { [native code] }';
    };
    const sign = async () => new URL(await getSignedUrl(shared, get('a'))).host.split('.')[1];
    await storage.run('a', explain, shared, get('a'));
    return Native.all(['a', 'b'].map((name) => storage.run(name, sign)));`);
  expect(hosts).toEqual(['a', 'b']);
});

it('lets the event loop turn during a large batch, under fake timers too', async () => {
  const { turns, isRight } = await inNewProcess(
    `let turns = 0;
    await explain(client, get('a'), options);
    const commands = Array.from({ length: 20000 }, (_, at) => get('key' + at));
    const count = () => (turns++, (ticker = realSetImmediate(count)));
    let ticker = realSetImmediate(count);
    const urls = await getSignedUrls(client, commands, options);
    realClearImmediate(ticker);
    return { turns, isRight: urls[19999] === (await theirs(client, get('key19999'), options)) };`,
    `const [realSetImmediate, realClearImmediate] = [setImmediate, clearImmediate];
    require('@sinonjs/fake-timers').install({ toFake: ['setTimeout', 'setImmediate', 'performance', 'Date', 'hrtime'] });`,
  );
  expect(isRight).toBe(true);
  expect(turns).toBeGreaterThan(2);
});
