import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { SignpoolError } from '../../errors.js';
import { fileError } from '../../files/errors.js';
import type { Cancellation } from '../../flow/cancellation.js';
import { findListed } from '../listing/find.js';
import { marksFolder } from '../listing/page.js';
import { Pager } from '../listing/pager.js';
import { listPages } from '../listing/pages.js';
import type { Client } from '../requests/client.js';
import { selectionOf } from '../selection.js';
import { type Folder, readFolder } from './folder.js';
import type { Plan } from './plan.js';
import type { AuditedObject } from './types.js';

/** What an audit covers on both sides: a folder and a prefix, or a file and a key. */
export interface Scope {
  has(object: AuditedObject): boolean;
  readFiles(cancellation: Cancellation): Promise<Folder>;
  listPages(client: Client): AsyncGenerator<AuditedObject[]>;
}

export async function scopeOf({ root, prefix: given, patterns }: Plan): Promise<Scope> {
  const stats = await stat(root).catch((error: unknown) => Promise.reject(fileError(root, error)));
  const selection = await selectionOf(patterns);
  const namesFolder = given === '' || given.endsWith('/');
  if (stats.isDirectory()) {
    const prefix = namesFolder ? given : `${given}/`;
    return {
      has: (object) =>
        object.key.startsWith(prefix) &&
        !marksFolder(object) &&
        selection.has(object.key.slice(prefix.length)),
      readFiles: (cancellation) => readFolder({ root, stats, prefix, selection }, cancellation),
      listPages: (client) => listPages(new Pager(client, prefix)),
    };
  }
  if (!stats.isFile())
    throw new SignpoolError('INVALID_INPUT', `${root}: this is neither a folder nor a file.`, { path: root });

  const key = namesFolder ? given + basename(root) : given;
  const entries = new Map(selection.has(basename(root)) ? [[key, { path: root, size: stats.size }]] : []);
  return {
    has: (object) => entries.has(object.key),
    readFiles: async () => ({ entries, misnamed: [], bytes: entries.size * stats.size }),
    async *listPages(client) {
      const object = await findListed(client, key);
      if (object) yield [object];
    },
  };
}
