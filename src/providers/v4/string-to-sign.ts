import type { Credentials } from '../../signing/types.js';

/** The words that a vendor puts into a V4 scope, key and string to sign. */
export interface KeyScheme {
  algorithm: string;
  keyPrefix: string;
  service: string;
  terminator: string;
}

export interface Scope {
  dialect: KeyScheme;
  /** YYYYMMDDTHHMMSSZ */
  timestamp: string;
  region: string;
  service: string;
}

let lastTime = Number.NaN;
let lastTimestamp = '';

export function formatTimestamp(unixSeconds: number): string {
  // Formatting takes a fifth of a lone presign() call, and nearly every call asks for the same second.
  if (unixSeconds !== lastTime) {
    lastTimestamp = new Date(unixSeconds * 1000).toISOString().replace(/[-:]|\.\d+/g, '');
    lastTime = unixSeconds;
  }
  return lastTimestamp;
}

export function scopeOf(
  dialect: KeyScheme,
  { time, region, service = dialect.service }: { time: number; region: string; service?: string },
): Scope {
  return { dialect, timestamp: formatTimestamp(time), region, service };
}

export function dayOf(timestamp: string): string {
  return timestamp.slice(0, 8);
}

export function credentialScope({ dialect, timestamp, region, service }: Scope): string {
  return `${dayOf(timestamp)}/${region}/${service}/${dialect.terminator}`;
}

export function credentialOf(scope: Scope, { credentials }: { credentials: Credentials }): string {
  return `${credentials.accessKeyId}/${credentialScope(scope)}`;
}

export function stringToSign(scope: Scope, canonicalRequestHash: string): string {
  return [scope.dialect.algorithm, scope.timestamp, credentialScope(scope), canonicalRequestHash].join('\n');
}
