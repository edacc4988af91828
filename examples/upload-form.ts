// Serves a page whose form uploads straight from the browser to the bucket.
//   S3_BUCKET=photos npx tsx examples/upload-form.ts
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SigningPool } from 'signpool';
import { target } from './target.js';

const bucket = new SigningPool().bucket(target);

const escapeHtml = (text: string): string => text.replace(/[&<>"]/g, (char) => `&#${char.charCodeAt(0)};`);

async function page(): Promise<string> {
  const { url, fields } = await bucket.presignPost(
    {
      key: `uploads/${randomUUID()}/\${filename}`,
      fields: { success_action_status: '201' },
      conditions: [['content-length-range', 1, 10 * 2 ** 20]],
    },
    { expiresIn: 600 },
  );
  const inputs = Object.entries(fields).map(
    ([name, value]) => `<input type="hidden" name="${escapeHtml(name)}" value="${escapeHtml(value)}">`,
  );
  // The file must come last: the server ignores every field after it.
  return `<!doctype html>
<meta charset="utf-8">
<title>Upload</title>
<form method="post" action="${escapeHtml(url)}" enctype="multipart/form-data">
  ${inputs.join('\n  ')}
  <label>A file of up to 10 MiB <input type="file" name="file" required></label>
  <button>Upload</button>
</form>`;
}

const server = createServer(async (_request, response) => {
  response.writeHead(200, { 'content-type': 'text/html', 'cache-control': 'no-store' }).end(await page());
});
server.listen(Number(process.env.PORT ?? 8080), '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});
