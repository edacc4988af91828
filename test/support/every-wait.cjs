const { Blob } = require('node:buffer');
const { createHash } = require('node:crypto');

/** Makes a pool wait in every way that it can, and tells what came of each. `file` holds `bytes`. */
module.exports = async function everyWait({ SigningPool }, { threads, target, file, bytes }) {
  const pool = new SigningPool({ threads });
  await pool.warmUp();
  const bucket = pool.bucket(target);
  const keys = Array.from({ length: 3000 }, (_, index) => `folder/${index}.jpg`);
  const codeOf = (promise) => promise.catch(({ code }) => code);
  const never = new Promise(() => {});

  async function* stalling() {
    yield 'first';
    await never;
  }
  let streamed;
  for await (const { urls } of bucket.presignStream(stalling())) {
    streamed = urls.length;
    break;
  }
  let sent = 0;
  const chunked = await bucket.signChunked({ key: 'k', file });
  for await (const piece of chunked.body) sent += piece.length;
  const listed = [];
  for await (const { size } of pool.hashFiles([file, file], { onProgress() {} })) listed.push(size);
  const sha256 = createHash('sha256').update(bytes).digest('hex');
  const sources = [bytes, [bytes], new Blob([bytes])];
  const hashes = await Promise.all(sources.map((source) => pool.hash(source)));
  const hanging = pool.bucket({ ...target, credentials: () => never, credentialsTimeout: 0.01 });

  const outcome = {
    streamed,
    signed: (await bucket.presignMany(keys)).length,
    signedAt: /X-Amz-Date=(\d+)/.exec(await bucket.presign('k'))[1],
    isAllSent: sent === Number(chunked.headers['content-length']),
    listed,
    areHashesRight: hashes.every(({ digests }) => digests.sha256 === sha256),
    parts: (await pool.hashParts(file, { partSize: 2 ** 20, algorithms: ['md5'] })).parts.length,
    timedOut: await codeOf(hanging.presign('k')),
    usedThreads: pool.stats().batchesOnThreads > 0,
  };
  await pool.close();
  return outcome;
};
