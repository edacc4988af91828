// Rows in, rows with URLs out, as JSON Lines:  npx tsx examples/etl-job.ts > links.jsonl
import { subscribe } from 'node:diagnostics_channel';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { type BatchTiming, SigningPool } from 'signpool';
import { target } from './target.js';

interface Invoice {
  id: number;
  customer: string;
  key: string;
}

/** Stands in for a database cursor, which gives a page at a time. */
async function* invoices(): AsyncGenerator<Invoice> {
  for (let id = 1; id <= 20_000; id++) {
    if (id % 5000 === 1) await sleep(5);
    yield { id, customer: `customer-${id % 100}`, key: `invoices/2026/${id}.pdf` };
  }
}

const pool = new SigningPool();
const bucket = pool.bucket(target);

async function* addUrls(rows: AsyncIterable<Invoice>): AsyncGenerator<string> {
  for await (const { items, urls } of bucket.presignStream(rows, { expiresIn: 86_400 })) {
    yield items.map((row, index) => `${JSON.stringify({ ...row, url: urls[index] })}\n`).join('');
  }
}

const timings: BatchTiming[] = [];
subscribe('signpool:batch', (timing) => timings.push(timing as BatchTiming));

await pipeline(invoices(), addUrls, process.stdout);
await pool.close();
console.error(`${timings.reduce((sum, { items }) => sum + items, 0)} rows in ${timings.length} batches`);
