import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { openPool, parameter } from '../support/fixtures.js';

// Google's cases come without their key, so a sign function checks the text and gives the case's signature.

const path = `${process.env.GCS_CONFORMANCE}/v4_signatures.json`;
const { signingV4Tests = [], postPolicyV4Tests = [] } = existsSync(path)
  ? JSON.parse(readFileSync(path, 'utf8'))
  : {};

function bucketFor(input, expectedText, signature) {
  const { urlStyle, scheme = 'https', universeDomain: universe_domain } = input;
  const host = input.bucketBoundHostname ?? input.hostname ?? input.clientEndpoint ?? input.emulatorHostname;
  const address = host && (host.includes('://') ? host : `${scheme}://${host}`);
  async function sign(bytes) {
    expect(Buffer.from(bytes).toString()).toBe(expectedText);
    return Buffer.from(signature, 'hex');
  }
  const credentials = {
    client_email: 'test-iam-credentials@dummy-project-id.iam.gserviceaccount.com',
    sign,
    universe_domain,
  };
  const target = {
    provider: 'gcs',
    bucket: input.bucket,
    pathStyle: urlStyle !== 'VIRTUAL_HOSTED_STYLE',
    credentials,
  };
  if (urlStyle !== 'BUCKET_BOUND_HOSTNAME') return openPool().bucket({ ...target, endpoint: address });
  // A form's signature covers its bucket and not its host.
  return openPool().bucket({
    ...target,
    ...(input.method ? { bucket: undefined, endpoint: address } : { publicUrl: address }),
  });
}

const timing = ({ timestamp, expiration }) => ({ date: new Date(timestamp), expiresIn: expiration });

/** The cases sort the query, where the SDK for Node does not. */
function inOrder(url) {
  const [address, query] = url.replace(':443', '').split('?');
  return [address, query.split('&').sort()];
}

describe.skipIf(signingV4Tests.length === 0)("Google's conformance cases", () => {
  it.each(signingV4Tests)('$description', async (test) => {
    const { object: key, method, headers, queryParameters: query, expectedUrl } = test;
    const bucket = bucketFor(test, test.expectedStringToSign, parameter(expectedUrl, 'X-Goog-Signature'));
    const signing = bucket.presign(
      { ...(key ? { key } : { root: true }), method, headers, query },
      timing(test),
    );
    // No body has a SHA-256 of 63 digits.
    if (headers?.['X-Goog-Content-SHA256']?.length === 63)
      await expect(signing).rejects.toMatchObject({ code: 'INVALID_PAYLOAD' });
    else expect(inOrder(await signing)).toEqual(inOrder(expectedUrl));
  });

  it.each(postPolicyV4Tests)(
    '$description',
    async ({ policyInput: input, policyOutput: { url, fields } }) => {
      const { startsWith, contentLengthRange } = input.conditions ?? {};
      const conditions = [
        startsWith && ['starts-with', ...startsWith],
        contentLengthRange && ['content-length-range', ...contentLengthRange],
      ].filter(Boolean);
      const bucket = bucketFor(input, fields.policy, fields['x-goog-signature']);
      expect(
        await bucket.presignPost({ key: input.object, fields: input.fields, conditions }, timing(input)),
      ).toEqual({ url, fields });
    },
  );
});
