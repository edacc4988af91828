import { defineAudit } from './commands/audit.js';
import { defineHash } from './commands/hash.js';
import { defineParts } from './commands/parts.js';
import { definePost } from './commands/post.js';
import { definePresign } from './commands/presign.js';
import { defineSign } from './commands/sign.js';
import { defineVerify } from './commands/verify.js';

export const ALL_COMMANDS = [
  definePresign,
  defineHash,
  defineAudit,
  defineSign,
  definePost,
  defineParts,
  defineVerify,
];
