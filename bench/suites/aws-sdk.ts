import assert from 'node:assert/strict';
import { GetObjectCommand, PutObjectCommand, S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { getSignedUrl as sdkSignedUrl } from '@aws-sdk/s3-request-presigner';
import { getSignedUrl, getSignedUrls } from 'signpool/aws-sdk';
import { type Contender, race } from '../race.js';
import type { Results } from '../results.js';
import { credentials, makeKeys, TARGETS } from '../workload.js';
import { bundleSize, freshProcess } from './aws-sdk-start.js';

type Presigner = typeof sdkSignedUrl;
/** Makes a command for each key, and returns the URLs. */
type Job = (presign: Presigner, keys: string[], options: object) => Promise<string[]>;

const { region, bucket: Bucket } = TARGETS.s3;
const newClient = (settings?: S3ClientConfig): S3Client =>
  new S3Client({ region, credentials: { ...credentials }, ...settings });
const download = (Key: string): GetObjectCommand => new GetObjectCommand({ Bucket, Key });
const upload = (Key: string, Body?: string): PutObjectCommand =>
  new PutObjectCommand({ Bucket, Key, Body, ContentType: 'image/jpeg', Metadata: { source: Key } });
const OPTIONS = { expiresIn: 3600 };
/**
 * A job is repeated for this long. One run of ours ends before V8 has optimised it again after the turn's
 * collection, and meets either no minor collection or a costly one. The fresh process shows the cold case.
 */
const SHORTEST_TURN_MS = 250;

export async function awsSdk(results: Results): Promise<void> {
  for (const part of [freshProcess, bundleSize, downloads, otherCalls, inBusyProcess]) await part(results);
}

/** The job with the SDK and with signpool, once both have been seen to give the same URLs. */
async function checkedPair(job: Job, keys: string[]): Promise<[Contender, Contender]> {
  const [some, options] = [keys.slice(0, 50), { ...OPTIONS, signingDate: new Date() }];
  assert.deepEqual(await job(getSignedUrl, some, options), await job(sdkSignedUrl, some, options));
  return [repeated(() => job(sdkSignedUrl, keys, OPTIONS)), repeated(() => job(getSignedUrl, keys, OPTIONS))];
}

function repeated(work: () => Promise<unknown[]>): Contender {
  return async () => {
    const end = performance.now() + SHORTEST_TURN_MS;
    let count = 0;
    do count += (await work()).length;
    while (performance.now() < end);
    return count;
  };
}

function atOnce(client: S3Client): Job {
  return (presign, keys, options) => Promise.all(keys.map((key) => presign(client, download(key), options)));
}

function inTurn(sign: (presign: Presigner, key: string, options: object) => Promise<string>): Job {
  return async (presign, keys, options) => {
    const urls: string[] = [];
    for (const key of keys) urls.push(await sign(presign, key, options));
    return urls;
  };
}

async function downloads(results: Results): Promise<void> {
  const [client, keys] = [newClient(), makeKeys(5000)];
  const asArray: Job = (presign, some, options) =>
    presign === getSignedUrl
      ? getSignedUrls(client, some.map(download), options)
      : atOnce(client)(presign, some, options);
  const oneByOne = inTurn((presign, key, options) => presign(client, download(key), options));
  const [sdkAtOnce, oursAtOnce] = await checkedPair(atOnce(client), keys);
  const [sdkInTurn, oursInTurn] = await checkedPair(oneByOne, keys);
  const [, oursAsArray] = await checkedPair(asArray, keys);
  const rates = await race(
    {
      'SDK, Promise.all': sdkAtOnce,
      'getSignedUrl, Promise.all': oursAtOnce,
      getSignedUrls: oursAsArray,
      'only making the array of commands': repeated(async () => keys.map(download)),
      'SDK, one at a time': sdkInTurn,
      'getSignedUrl, one at a time': oursInTurn,
    },
    { rounds: 3 },
  );
  results.add('5,000 GetObject commands', 'URLs/s', rates);
  const sdk = rates['SDK, Promise.all'];
  results.ratio('getSignedUrl / SDK, Promise.all', rates['getSignedUrl, Promise.all'] / sdk, { atLeast: 60 });
  results.ratio(
    'getSignedUrl / SDK, one at a time',
    rates['getSignedUrl, one at a time'] / rates['SDK, one at a time'],
    { atLeast: 30 },
  );
  results.ratio('getSignedUrls / SDK, Promise.all', rates.getSignedUrls / sdk, { atLeast: 120 });
}

/** Calls with more in them, and those where the drop-in has nothing to gain. */
async function otherCalls(results: Results): Promise<void> {
  const client = newClient();
  const jobs: Record<string, [Job, count: number, atLeast?: number]> = {
    'PutObject with its own metadata, Promise.all': [
      (presign, keys, options) => Promise.all(keys.map((key) => presign(client, upload(key), options))),
      1000,
    ],
    'a body, which falls back': [
      inTurn((presign, key, options) => presign(client, upload(key, key), options)),
      300,
    ],
    'a new client for each URL': [
      inTurn((presign, key, options) => presign(newClient(), download(key), options)),
      100,
      1.7,
    ],
  };
  for (const [name, [job, count, atLeast]] of Object.entries(jobs))
    await compare(results, name, job, makeKeys(count), atLeast);
}

async function compare(
  results: Results,
  name: string,
  job: Job,
  keys: string[],
  atLeast?: number,
): Promise<void> {
  const [theirs, ours] = await checkedPair(job, keys);
  const { sdk, signpool } = await race({ sdk: theirs, signpool: ours });
  results.add('Other SDK calls', 'URLs/s', { [`SDK, ${name}`]: sdk, [`getSignedUrl, ${name}`]: signpool });
  results.ratio(`getSignedUrl / SDK, ${name}`, signpool / sdk, { atLeast });
}

/** A server meets many clients and shapes, and V8 then specialises our code less. */
async function inBusyProcess(results: Results): Promise<void> {
  const extras = [{}, { VersionId: 'v1' }, { ResponseContentType: 'image/png' }, { Range: 'bytes=0-9' }];
  const optionSets = [
    undefined,
    OPTIONS,
    { signingDate: new Date() },
    { expiresIn: 60, signingRegion: 'auto' },
  ];
  for (let at = 0; at < 200; at++) {
    const client = newClient(
      at % 2 ? { endpoint: `https://s3-${at % 10}.example.com` } : { forcePathStyle: at % 4 === 0 },
    );
    const commands = makeKeys(60).map((Key, index) =>
      index % 5 ? new GetObjectCommand({ Bucket, Key, ...extras[index % 4] }) : upload(Key),
    );
    const options = optionSets[(at >> 2) % 4];
    await Promise.all(commands.map((command) => getSignedUrl(client, command as GetObjectCommand, options)));
  }
  const keys = makeKeys(5000);
  await compare(results, '5,000 at once, after many clients and shapes', atOnce(newClient()), keys, 60);
  const endpoint = 'https://s3.example.com';
  await compare(results, 'the same with an endpoint', atOnce(newClient({ endpoint })), keys);
}
