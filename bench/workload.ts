import type { AnyBucket, Item, SignOptions, Source, Target } from 'signpool';

export const credentials = {
  accessKeyId: 'AKIAIOSFODNN7EXAMPLE',
  secretAccessKey: 'wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY',
};

export const TARGETS = {
  s3: { provider: 's3', region: 'eu-west-1', bucket: 'photos', credentials },
  cos: { provider: 'cos', region: 'ap-beijing', bucket: 'photos-1250000000', credentials },
  ks3: { provider: 'ks3', region: 'BEIJING', bucket: 'photos', credentials },
  wos: { provider: 'wos', region: 'cn-south-1', bucket: 'photos', credentials },
} satisfies Record<string, Target>;

/** Distinct, of uneven length, and 40 bytes on average over the first million. */
export function keyAt(index: number): string {
  return ['photos/2026', (index % 12) + 1, `user-${(index * 7919) % 100_003}`, `IMG_${index}.jpg`].join('/');
}

export function makeKeys(count: number): string[] {
  return Array.from({ length: count }, (_, index) => keyAt(index));
}

/** Takes every batch's bytes, borrowed unless the options say otherwise, and returns the number of URLs. */
export async function drain(bucket: AnyBucket, items: Source<Item>, options?: SignOptions): Promise<number> {
  let count = 0;
  for await (const batch of bucket.presignStream(items, { borrow: true, ...options })) {
    if (batch.bytes.at(-1) === 0x0a) count += batch.items.length;
  }
  return count;
}
