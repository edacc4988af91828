import { createHash } from 'node:crypto';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { date } from '../support/fixtures.js';
import { loadSdks, outcome, watchRoutes } from './sdks.js';

const sdks = loadSdks();
const SESSION = { accessKeyId: 'SESSION', secretAccessKey: 'secret', sessionToken: 'token' };
const AFTERWARDS = { step: 'deserialize', name: 'afterwards' };
const cycle = { rows: [] };
cycle.rows.push(cycle);

/** Changes the request for one key only, which no sample could show. */
const tagOneKey = (next) => (args) => {
  if (args.input.Key === 'a.jpg') args.request.query.tag = 'yes';
  return next(args);
};

function withMiddleware(owner, options = {}) {
  owner.middlewareStack[options.relation ? 'addRelativeTo' : 'add'](tagOneKey, { step: 'build', ...options });
  return owner;
}

describe.each(sdks)('the $version SDK', ({ s3, theirs, getSignedUrl, explain, newClient, command }) => {
  const get = (input) => () => command('GetObject', input);
  const put = (input) => () => command('PutObject', input);
  const byKey = (...args) => {
    const endpoint = newClient().config.endpointProvider(...args);
    return args[0].Key === 'a.jpg' ? { ...endpoint, url: new URL('https://cdn.example.com') } : endpoint;
  };
  class Sha512 {
    #hash = createHash('sha512');
    update = (data) => this.#hash.update(data);
    digest = async () => this.#hash.digest();
  }
  class Tagged extends s3.GetObjectCommand {
    #options = { step: 'build' };
    resolveMiddleware(...args) {
      withMiddleware(this, this.#options);
      return super.resolveMiddleware(...args);
    }
  }
  class Input {
    Bucket = 'photos';
    get Key() {
      return 'a.jpg';
    }
  }

  it.each([
    ['another command', 'command', { make: () => command('CreateMultipartUpload') }],
    ['a subclass', 'command', { make: () => new Tagged({ Bucket: 'photos', Key: 'a.jpg' }) }],
    ['no command', 'command', { make: () => undefined }],
    ['a body', 'field', { make: put({ Body: Buffer.from('hello') }) }],
    ["a customer's key", 'field', { make: get({ SSECustomerKey: 'k'.repeat(32) }) }],
    ['an unknown field', 'field', { make: get({ Colour: 'red' }) }],
    ['a field that holds itself', 'field', { make: get({ Row: cycle }) }],
    ['an input with getters', 'field', { make: () => new s3.DeleteObjectCommand(new Input()) }],
    ['a lifetime with a zero before it', 'option', { options: { expiresIn: '0900' } }],
    ['a signed user agent', 'option', { options: { signableHeaders: new Set(['user-agent']) } }],
    ["a client's middleware", 'middleware', { client: () => withMiddleware(newClient()) }],
    ["a command's middleware", 'middleware', { make: () => withMiddleware(command('GetObject')) }],
    [
      "middleware under one of the SDK's names",
      'middleware',
      { client: () => withMiddleware(newClient(), { name: 'addExpectContinueMiddleware', override: true }) },
    ],
    [
      "middleware beside one of the SDK's that runs, whatever its step",
      'middleware',
      {
        client: () =>
          withMiddleware(newClient(), {
            step: 'deserialize',
            relation: 'after',
            toMiddleware: 'serializerMiddleware',
          }),
      },
    ],
    [
      'a name that both the client and the command have',
      'error',
      {
        client: () => withMiddleware(newClient(), AFTERWARDS),
        make: () => withMiddleware(command('GetObject'), AFTERWARDS),
      },
    ],
    ['an endpoint provider', 'client', { client: () => newClient({ endpointProvider: byKey }) }],
    ['a signer', 'client', { client: () => newClient({ signer: { sign: async (request) => request } }) }],
    [
      'context parameters',
      'client',
      { client: () => newClient({ clientContextParams: { forcePathStyle: true } }) },
    ],
    ['a date in a checksum', 'mismatch', { make: put({ ChecksumSHA256: date }) }],
    ['another hash', 'mismatch', { client: () => newClient({ sha256: Sha512 }) }],
    ['a path escaped twice', 'mismatch', { client: () => newClient({ uriEscapePath: true }) }],
    [
      "a directory bucket's session",
      'mismatch',
      {
        client: () => newClient({ s3ExpressIdentityProvider: { getS3ExpressIdentity: async () => SESSION } }),
        make: get({ Bucket: 'photos--euw1-az1--x-s3' }),
      },
    ],
    ['a key over 1,024 bytes', 'refused', { make: get({ Key: 'k'.repeat(1025) }) }],
    ['a lifetime over a week', 'refused', { options: { expiresIn: 604_801 } }],
    ['SigV4a', 'error', { make: get({ Bucket: 'arn:aws:s3::123456789012:accesspoint/abc.mrap' }) }],
    ['no client', 'error', { client: () => undefined }],
  ])('is given %s, for the reason %s', async (_, reason, { client = newClient, make = get(), options }) => {
    const routes = watchRoutes();
    const args = () => [client(), make(), structuredClone({ signingDate: date, ...options })];
    expect(await outcome(getSignedUrl(...args()))).toEqual(await outcome(theirs(...args())));
    expect(routes).toMatchObject([{ path: 'sdk', reason }]);
    expect(await explain(...args())).toEqual({ path: 'sdk', reason, message: routes[0].message });
  });

  it.each([
    ['a bucket with dots', { make: get({ Bucket: 'my.photos' }) }],
    ['an access point', { make: get({ Bucket: 'arn:aws:s3:eu-west-1:123456789012:accesspoint/point' }) }],
    [
      'the S3 class',
      { client: () => new s3.S3({ region: 'cn-north-1', credentials: newClient().config.credentials }) },
    ],
    ['an undefined lifetime, which is not the default one', { options: { expiresIn: undefined } }],
    ['a lifetime as text', { options: { expiresIn: '900' } }],
    ['a date as text', { options: { signingDate: date.toUTCString() } }],
    ['a date in seconds', { options: { signingDate: 1_700_000_000.5 } }],
    ['a date in seconds, as text', { options: { signingDate: '1700000000' } }],
    [
      'a part with an empty body',
      { make: () => command('UploadPart', { UploadId: 'u', PartNumber: 1, Body: '' }) },
    ],
    [
      'a signed header that is not ASCII',
      { make: put({ ContentDisposition: 'attachment; filename="é  云.txt"' }) },
    ],
    ["a client's middleware for the response", { client: () => withMiddleware(newClient(), AFTERWARDS) }],
    [
      "a command's middleware for the response",
      { make: () => withMiddleware(command('GetObject'), AFTERWARDS) },
    ],
    [
      'middleware beside the deserializer',
      {
        client: () =>
          withMiddleware(newClient(), { relation: 'before', toMiddleware: 'deserializerMiddleware' }),
      },
    ],
    ['another region', { options: { signingRegion: 'auto' } }],
    [
      'sets of headers',
      {
        make: put({ ContentType: 'image/png', ChecksumSHA256: 'abc=', ServerSideEncryption: 'AES256' }),
        options: {
          signableHeaders: new Set(['content-type']),
          unhoistableHeaders: new Set(['x-amz-checksum-sha256']),
          hoistableHeaders: new Set(['x-amz-server-side-encryption']),
        },
      },
    ],
  ])('is not needed for %s', async (_, { client = newClient, make = get(), options }) => {
    const routes = watchRoutes();
    const args = () => [client(), make(), structuredClone({ signingDate: date, ...options })];
    expect(await getSignedUrl(...args())).toBe(await theirs(...args()));
    expect(routes).toEqual([{ path: 'fast', bucket: make().input.Bucket, key: 'a.jpg' }]);
    expect(await explain(...args())).toEqual({ path: 'fast' });
  });

  it('is not needed for a command that it has already signed', async () => {
    const args = [newClient(), command('PutObject'), { signingDate: date }];
    const expected = await theirs(...args);
    expect([await getSignedUrl(...args), await explain(...args)]).toEqual([expected, { path: 'fast' }]);
  });

  it("keeps the sample out of the client's log", async () => {
    const logger = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
    await getSignedUrl(newClient({ logger }), command('GetObject'));
    expect(logger.info).not.toHaveBeenCalled();
    await theirs(newClient({ logger }), command('GetObject'));
    expect(logger.info).toHaveBeenCalledOnce();
  });
});

const newest = sdks.find(({ version }) => version === 'newest');

it.runIf(newest).each([
  ['metadata that is undefined', { Metadata: { a: undefined, b: 'c' } }],
  ['a signed header with odd white space', { ContentDisposition: ' 1.02\u202fPM\t\r\n\u3000' }],
])('does without the newest SDK for %s', async (_, input) => {
  const { theirs, getSignedUrls, newClient, command } = newest;
  const [routes, options] = [watchRoutes(), { signingDate: date }];
  const expected = await theirs(newClient(), command('PutObject', input), options);
  const commands = [command('PutObject', input), command('PutObject', input)];
  expect(await getSignedUrls(newClient(), commands, options)).toEqual([expected, expected]);
  expect(routes).toMatchObject([{ path: 'fast' }, { path: 'fast' }]);
});

it.runIf(newest)("follows the newest SDK in signing a Lambda invocation's trace context", async () => {
  const { theirs, getSignedUrl, explain, newClient, command } = newest;
  const client = newClient();
  const args = () => [client, command('GetObject'), { signingDate: date }];
  const untraced = await getSignedUrl(...args());
  const store = vi.spyOn(globalThis.awslambda.InvokeStore, 'getTraceparent').mockReturnValue('00-1-2-01');
  onTestFinished(() => store.mockRestore());
  const traced = await theirs(...args());
  expect(traced).not.toBe(untraced);
  expect([await getSignedUrl(...args()), await explain(...args())]).toMatchObject([
    traced,
    { reason: 'trace' },
  ]);
});
