import { readObjects } from '../../lists/objects.js';
import type { ListingRow } from '../../remote/index.js';
import { UsageError } from '../problems.js';
import { warn } from '../terminal.js';
import { type Place, siteOf } from './place.js';

/** The rows of --listing that are in the audited bucket. */
export async function* savedListing(path: string, place: Place): AsyncGenerator<ListingRow> {
  const { from, column, encoding, prefix, under } = place;
  let { bucket } = place;
  let [hasRows, hasRowsHere] = [false, false];
  const options = { from, column, encoding, prefix, bucket, site: siteOf(place), warn };
  for await (const objects of readObjects(path, options)) {
    for (const object of objects) {
      hasRows = true;
      bucket ??= object.bucket;
      if ((object.bucket ?? bucket) === bucket) {
        hasRowsHere ||= object.key.startsWith(under);
        yield object;
      } else if (place.bucket === undefined) {
        throw new UsageError(`${path} lists both ${bucket} and ${object.bucket}. Give the address of one.`);
      }
    }
  }
  if (hasRows && !hasRowsHere)
    warn(
      `${path}: none of its keys is at the address. If its names lack their folder, give that as --prefix.`,
    );
}
