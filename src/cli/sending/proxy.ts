import { BlockList, isIP } from 'node:net';
import { asPath, tryDecoding } from '../../remote/listing/key-encoding.js';
import { UsageError } from '../problems.js';
import { firstSet } from '../variables.js';

// The variables as curl and the AWS CLI read them. The usual library takes NO_PROXY=example.com for that host alone.

function variable(name: string): string | undefined {
  return firstSet(name.toLowerCase(), name);
}

export function proxyFor(url: URL): URL | undefined {
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const given = variable(name);
  const exceptions =
    variable('NO_PROXY')
      ?.toLowerCase()
      .split(/[\s,]+/) ?? [];
  if (given === undefined || exceptions.some((exception) => covers(exception, url))) return undefined;
  const proxy = given.includes('://') ? given : `http://${given}`;
  if (/^https?:/i.test(proxy) && URL.canParse(proxy) && tryDecoding(asPath, proxy)) return new URL(proxy);
  // It is not shown, because it may hold a password.
  throw new UsageError(
    `${name} must be an http or https URL, like http://proxy.example.com:3128. Write a % in its password as %25.`,
  );
}

/** A domain with all below it, an address or a network. The first two may have a port. */
function covers(exception: string, url: URL): boolean {
  const bare = (name: string): string => name.replace(/^\[|\]$/g, '');
  const host = bare(url.hostname);
  const [, network = '', bits] = /^(.+)\/(\d{1,3})$/.exec(exception) ?? [];
  const version = isIP(network);
  if (version !== 0) {
    if (isIP(host) !== version || Number(bits) > (version === 4 ? 32 : 128)) return false;
    const [list, family] = [new BlockList(), version === 4 ? 'ipv4' : 'ipv6'] as const;
    list.addSubnet(network, Number(bits), family);
    return list.check(host, family);
  }
  const [, name = exception, port] = /^([^:]+|\[.+\]):(\d+)$/.exec(exception) ?? [];
  if (port !== undefined && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  const domain = bare(name).replace(/^\*?\./, '');
  return name === '*' || (domain !== '' && (host === domain || host.endsWith(`.${domain}`)));
}
