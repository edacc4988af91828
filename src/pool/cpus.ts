import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';

type ReadText = (path: string) => string;

/** Node 20 counts the host's CPUs, even in a container whose quota allows far fewer. */
export function usableCpus(): number {
  return Math.max(1, Math.min(availableParallelism(), Math.ceil(cpuQuota(readOrEmpty))));
}

/** The tightest quota on this process's control group and those above it, for cgroup v1 and v2. */
export function cpuQuota(read: ReadText): number {
  let quota = Number.POSITIVE_INFINITY;
  for (const line of read('/proc/self/cgroup').split('\n')) {
    const [, controllers, group] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    if (group === undefined || !(controllers === '' || controllers?.split(',').includes('cpu'))) continue;
    for (let folder = group; ; folder = posix.dirname(folder)) {
      const text = (name: string): string =>
        read(posix.join('/sys/fs/cgroup', controllers && 'cpu', folder, name));
      const limit = controllers
        ? `${text('cpu.cfs_quota_us')} ${text('cpu.cfs_period_us')}`
        : text('cpu.max');
      const [time = 0, period = 0] = limit.trim().split(/\s+/).map(Number);
      if (time > 0 && period > 0) quota = Math.min(quota, time / period);
      if (folder === '/') break;
    }
  }
  return quota;
}

function readOrEmpty(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
