import { readFileSync } from 'node:fs';
import { Agent } from 'node:https';
import { checkServerIdentity, createSecureContext, type PeerCertificate, type SecureContext } from 'node:tls';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { fileError } from '../../files/errors.js';
import { UsageError } from '../problems.js';

export function agentFor({ protocol, hostname }: URL, proxy?: URL, caBundle?: string): object {
  const options = { keepAlive: true, secureContext: caBundle === undefined ? undefined : trusting(caBundle) };
  if (!proxy) return new Agent(options);
  if (protocol === 'http:') return new HttpProxyAgent(proxy, options);
  const agent = new HttpsProxyAgent(proxy, options);
  // Those given above are for the way to the proxy, and these for the tunnel through it.
  Object.assign(agent.options, options);
  // The library would check the certificate of an IP address against `localhost`. The check is given to each
  // connection, because Node 24 keeps none open for a request that has it among its options.
  const check = (_: string, certificate: PeerCertificate): Error | undefined =>
    checkServerIdentity(hostname.replace(/^\[|\]$/g, ''), certificate);
  const connect = agent.connect.bind(agent);
  agent.connect = (request, given) => connect(request, Object.assign({ checkServerIdentity: check }, given));
  return agent;
}

function trusting(path: string): SecureContext {
  let ca: string;
  try {
    ca = readFileSync(path, 'latin1');
  } catch (error) {
    throw new UsageError(`The CA bundle ${fileError(path, error).message}`);
  }
  if (!ca.includes('CERTIFICATE-----'))
    throw new UsageError(`The CA bundle ${path} has no certificate in PEM form.`);
  return createSecureContext({ ca });
}
