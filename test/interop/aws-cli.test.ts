import { beforeAll, describe, expect, it } from 'vitest';
import { AWS_SETTINGS, configFor } from '../support/aws-settings.js';
import { ROOT, run, signpool } from '../support/command.js';
import { credentials, parameter, scratchFolder } from '../support/fixtures.js';
import { debianAwsCli } from './aws-cli-programs.js';

// Presigning sends nothing, so none of these hosts is reached.

const { write } = scratchFolder();
const KEY = '2024/my dog+é.jpg';

// Unlike the AWS CLI, the SDK must be told to put the bucket in the path of another endpoint.
// For a directory bucket it would first ask AWS for a session.
const SDK_SCRIPT = `
  const { GetObjectCommand, S3Client } = require('@aws-sdk/client-s3');
  const { getSignedUrl } = require('@aws-sdk/s3-request-presigner');
  const [Bucket, Key, forcePathStyle, credentials] = JSON.parse(process.argv[1]);
  const requestHandler = { handle: () => Promise.reject(new Error('Nothing may be sent.')) };
  const client = new S3Client({ credentials, forcePathStyle, requestHandler, disableS3ExpressSessionAuth: true });
  getSignedUrl(client, new GetObjectCommand({ Bucket, Key })).then(console.log);
`;

function prepare(row, index) {
  const { bucket = 'photos', region, endpointUrl } = row;
  const flags = [
    ...(region ? ['--region', region] : []),
    ...(endpointUrl ? ['--endpoint-url', endpointUrl] : []),
  ];
  const env = {
    AWS_CONFIG_FILE: write(`config-${index}`, configFor(row)),
    AWS_EC2_METADATA_DISABLED: 'true',
    ...row.env,
  };
  const ours = (...more) => signpool(['presign', '--bucket', bucket, ...flags, ...more], { env, input: KEY });
  return { bucket, flags, env, ours };
}

const rows = AWS_SETTINGS.map(([expected, row], index) => ({ expected, row, index }));
const withoutQuery = (url) => url.split('?')[0];
const sorted = (url) => [withoutQuery(url), ...[...new URL(url).searchParams].sort()];

describe('beside aws s3 presign', () => {
  let aws;
  beforeAll(() => {
    ({ aws } = debianAwsCli());
  });

  it.for(rows.filter(({ row }) => !row.newer))(
    'gives $expected (case %#)',
    async ({ expected, row, index }) => {
      const { bucket, flags, env, ours } = prepare(row, index);
      const theirs = await aws(
        ['s3', 'presign', `s3://${bucket}/${KEY}`, '--expires-in', '60', ...flags],
        env,
      );
      if (expected instanceof RegExp) {
        expect([theirs.stdout, (await ours()).code]).toEqual(['', 2]);
        return;
      }
      const { stdout } = await ours('--expires-in', '60', '--date', parameter(theirs.stdout, 'X-Amz-Date'));
      expect(sorted(stdout)).toEqual(sorted(theirs.stdout));
      expect(theirs.stdout.slice(0, expected.length)).toBe(expected);
    },
  );
});

describe('beside the AWS SDK', () => {
  it.for(rows.filter(({ row }) => row.newer))(
    'gives $expected (case %#)',
    async ({ expected, row, index }) => {
      const { bucket, env, ours } = prepare(row, index);
      const input = JSON.stringify([bucket, KEY, expected.endsWith(`/${bucket}/`), credentials]);
      const theirs = await run(process.execPath, ['-e', SDK_SCRIPT, input], { env, cwd: ROOT });
      expect(withoutQuery((await ours()).stdout)).toBe(withoutQuery(theirs.stdout));
      expect(theirs.stdout.slice(0, expected.length)).toBe(expected);
    },
  );
});
