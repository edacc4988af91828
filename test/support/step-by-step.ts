import { createHash, createHmac } from 'node:crypto';

// A literal reading of the KS3 and WOS signature pages, which shares no code with the product.

const VENDORS = {
  ks3: {
    algorithm: 'KSS4-HMAC-SHA256',
    prefix: 'KSS4',
    service: 'ks3',
    end: 'kss4_request',
    name: 'Kss',
    token: 'X-Kss-Security-Token',
  },
  wos: {
    algorithm: 'WOS-HMAC-SHA256',
    prefix: 'WOS',
    service: 'wos',
    end: 'wos_request',
    name: 'Wos',
    token: 'x-wos-security-token',
  },
};

const sha256 = (data) => createHash('sha256').update(data).digest('hex');
const hmac = (key, data) => createHmac('sha256', key).update(data).digest();

export function uriEncode(text, keepSlash = false) {
  let encoded = '';
  for (const byte of Buffer.from(text)) {
    const char = String.fromCharCode(byte);
    const isKept = /[A-Za-z0-9\-_.~]/.test(char) || (keepSlash && char === '/');
    encoded += isKept ? char : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
  }
  return encoded;
}

export function canonicalQuery(query) {
  // NUL sorts before every character that an encoded name can hold.
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values].flat().map((value) => `${uriEncode(name)}\0${uriEncode(value)}`),
  );
  return pairs.sort().join('&').replaceAll('\0', '=');
}

export function stepByStep({ provider, region, credentials }, date) {
  const vendor = VENDORS[provider];
  const timestamp = `${date.toISOString().slice(0, 19).replaceAll('-', '').replaceAll(':', '')}Z`;
  const day = timestamp.slice(0, 8);
  const scope = `${day}/${region}/${vendor.service}/${vendor.end}`;
  const credential = `${credentials.accessKeyId}/${scope}`;
  const token = (name) => (credentials.sessionToken ? { [name]: credentials.sessionToken } : {});

  function signString(stringToSign) {
    const kDate = hmac(vendor.prefix + credentials.secretAccessKey, day);
    const kRegion = hmac(kDate, region);
    const kService = hmac(kRegion, vendor.service);
    const kSigning = hmac(kService, vendor.end);
    return hmac(kSigning, stringToSign).toString('hex');
  }

  function signature({ method, key, query, headers, payloadHash }) {
    const names = Object.keys(headers).sort();
    const canonicalRequest = `${method}
/${uriEncode(key, true)}
${canonicalQuery(query)}
${names
  .map(
    (name) =>
      `${name}:${[headers[name]]
        .flat()
        .map((value) => value.trim())
        .join(',')}\n`,
  )
  .join('')}
${names.join(';')}
${payloadHash}`;
    return signString(`${vendor.algorithm}\n${timestamp}\n${scope}\n${sha256(canonicalRequest)}`);
  }

  function authorization(request) {
    const names = Object.keys(request.headers).sort().join(';');
    return `${vendor.algorithm} Credential=${credential}, SignedHeaders=${names}, Signature=${signature(request)}`;
  }

  return {
    signString,
    authorization,
    presign({ payloadHash = 'UNSIGNED-PAYLOAD', ...request }) {
      const query = {
        ...request.query,
        [`X-${vendor.name}-Algorithm`]: vendor.algorithm,
        [`X-${vendor.name}-Credential`]: credential,
        [`X-${vendor.name}-Date`]: timestamp,
        [`X-${vendor.name}-Expires`]: String(request.expiresIn),
        [`X-${vendor.name}-SignedHeaders`]: Object.keys(request.headers).sort().join(';'),
        ...token(vendor.token),
      };
      return `${canonicalQuery(query)}&X-${vendor.name}-Signature=${signature({ ...request, query, payloadHash })}`;
    },
    sign({ payloadHash = sha256(''), ...request }) {
      const prefix = `x-${vendor.name.toLowerCase()}-`;
      const added = {
        [`${prefix}date`]: timestamp,
        [`${prefix}content-sha256`]: payloadHash,
        ...token(`${prefix}security-token`),
      };
      const headers = { ...request.headers, ...added };
      return { ...added, authorization: authorization({ ...request, headers, payloadHash }) };
    },
  };
}
