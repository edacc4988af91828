import { audit, publicBucket } from '../../remote/index.js';
import { resolveBucketTarget } from '../environment.js';
import { withPool } from '../flags.js';
import { EXIT, UsageError } from '../problems.js';
import { requestOptionsOf } from '../sending/options.js';
import { clearProgress, formatBytes, progressLine, warn } from '../terminal.js';
import type { AuditFlags } from './flags.js';
import { readPlace } from './place.js';
import { savedListing } from './saved-listing.js';
import { Tally } from './tally.js';

export async function runAudit(
  folder: string,
  address: string | undefined,
  flags: AuditFlags,
): Promise<void> {
  const place = readPlace(address, flags);
  const { listing, under, partSize, preferChecksums, include, exclude } = place;
  if (listing === undefined && (flags.from ?? flags.column ?? flags.prefix ?? flags.encoding) !== undefined)
    throw new UsageError(
      '--from, --column, --prefix and --encoding describe a --listing. The place to audit is s3://bucket/prefix/.',
    );
  const target = listing === undefined ? await resolveBucketTarget(place) : undefined;

  // An audit that is cut short, if only by a closed pipe, has not shown that all is the same.
  process.exitCode = EXIT.failed;
  const tally = new Tally(flags);
  await withPool(flags, async (pool) => {
    const bucket = target && (flags.signRequest === false ? publicBucket(target) : pool.bucket(target));
    const results = audit(pool, bucket, {
      ...(bucket && (await requestOptionsOf(flags, bucket.target))),
      folder,
      prefix: under,
      partSize,
      preferChecksums,
      include,
      exclude,
      listing: listing === undefined ? undefined : savedListing(listing, place),
      onProgress: progressLine(formatBytes),
    });
    try {
      for await (const result of results) await tally.add(result);
      clearProgress();
      await tally.printTotals();
    } finally {
      await tally.flush();
    }
  });
  if (tally.isEmpty) warn('There was nothing to compare: the folder and the prefix are both empty.');
  if (tally.isAllSame) process.exitCode = EXIT.ok;
}
