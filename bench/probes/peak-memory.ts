import { existsSync, readFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

/** On Linux, maxRSS starts at the size of the parent that forked this process. */
function peakKib(): number {
  const status = '/proc/self/status';
  return existsSync(status)
    ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))?.[1])
    : process.resourceUsage().maxRSS;
}

if (isMainThread) process.on('exit', () => console.error(`peak ${peakKib() * 1024}`));
