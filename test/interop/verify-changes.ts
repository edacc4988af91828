import { credentials, hexDigest } from '../support/fixtures.js';

// Ways to change one thing in a request or a form. `pick` is a random number.

/** Another letter or digit, at a place that `pick` chooses. */
function withOneChanged(text, pick) {
  const places = [...text.matchAll(/[a-z\d]/gi)];
  const { index, 0: old } = places[pick % places.length] ?? { index: 0, 0: '' };
  return text.slice(0, index) + (old === '1' ? '2' : '1') + text.slice(index + 1);
}

const withHeaders = (request, change) => ({ ...request, headers: { ...request.headers, ...change } });
const withParameter = (request, text) => ({
  ...request,
  url: `${request.url}${request.url.includes('?') ? '&' : '?'}${text}`,
});
const withUrl = (request, pattern, replacement) => ({
  ...request,
  url: request.url.replace(pattern, replacement),
});
const withAuthorization = (request, pattern, replacement) =>
  request.headers.authorization
    ? withHeaders(request, { authorization: request.headers.authorization.replace(pattern, replacement) })
    : request;

const withNote = (request, change) => {
  const note = request.headers['x-amz-meta-note'];
  return note ? withHeaders(request, { 'x-amz-meta-note': change(note) }) : request;
};

/** A server frames the body by its content-length, so that one is left alone. */
const pickHeader = ({ headers }, pick) => {
  const names = Object.keys(headers).filter((name) => name !== 'content-length' && name !== 'host');
  return names[pick % names.length] ?? 'accept';
};

export const REQUEST_CHANGES = {
  nothing: (request) => request,
  'the method': (request) => ({ ...request, method: request.method === 'GET' ? 'HEAD' : 'DELETE' }),
  'the host': (request) => withHeaders(request, { host: 'victim.s3.localhost' }),
  'a character of the path': (request, pick) => withUrl(request, /^[^?]*/, (path) => `${path}${pick % 10}`),
  'a character of the query': (request, pick) =>
    withUrl(request, /(?<=\?).*/, (query) => withOneChanged(query, pick)),
  'an escape in lower case': (request) =>
    withUrl(request, /%[A-F\d]{2}/g, (escaped) => escaped.toLowerCase()),
  'a plus for a space': (request) => withUrl(request, '%20', '+'),
  'a fragment that names another key': (request) => ({ ...request, url: `${request.url}#/../other` }),
  'a fragment that holds a query': (request) => ({ ...request, url: `${request.url}#?acl` }),
  'a plus for its escape': (request) => withUrl(request, /(?<=^[^?]*)%2B/, '+'),
  'an empty parameter': (request) => withParameter(request, '&'),
  'an empty parameter first': (request) => withUrl(request, '?', '?&'),
  'an empty parameter last': (request) => withParameter(request, ''),
  'a tab for a space': (request) => withNote(request, (note) => note.replace(' ', '\t')),
  'a header in Latin-1': (request) => withNote(request, (note) => note.replace('\xc3\xa9', '\xe9')),
  'a parameter more': (request) => withParameter(request, 'versionId=null'),
  'a parameter less': (request, pick) =>
    withUrl(request, /(?<=\?).*/, (query) =>
      query
        .split('&')
        .toSpliced(pick % query.split('&').length, 1)
        .join('&'),
    ),
  'a parameter twice': (request) => withUrl(request, /(?<=\?)[^&]*/, '$&&$&'),
  'a character of a header': (request, pick) => {
    const name = pickHeader(request, pick);
    return withHeaders(request, { [name]: withOneChanged(request.headers[name] ?? '', pick >> 4) });
  },
  'a header less': (request, pick) => {
    const { [pickHeader(request, pick)]: _, ...headers } = request.headers;
    return { ...request, headers };
  },
  'an unsigned x-amz- header': (request) => withHeaders(request, { 'x-amz-meta-more': '1' }),
  'an unsigned other header': (request) => withHeaders(request, { 'cache-control': 'no-store' }),
  'another content hash': (request) =>
    withHeaders(request, { 'x-amz-content-sha256': hexDigest('sha256', 'x') }),
  'a wrong Content-MD5': (request) =>
    request.method === 'PUT' ? withHeaders(request, { 'content-md5': 'ndTkYSaMgDT1yFZOFVxnpg==' }) : request,
  'a second signature': (request) =>
    request.headers.authorization
      ? withParameter(request, 'AWSAccessKeyId=a&Signature=b&Expires=1')
      : withHeaders(request, { authorization: `AWS ${credentials.accessKeyId}:c2lnbmF0dXJl` }),
  'no spaces in Authorization': (request) => withAuthorization(request, /, /g, ','),
  'the signature in upper case': (request) =>
    withUrl(
      withAuthorization(request, /(?<=Signature=)\w+/, (hex) => hex.toUpperCase()),
      /(?<=Signature=)\w+/,
      (hex) => hex.toUpperCase(),
    ),
  'a byte of the body': (request, pick) => ({
    ...request,
    body: request.body.map((byte, at) => (at === pick % request.body.length ? byte ^ 1 : byte)),
  }),
};

const at = (host, url) => (form) => ({ ...form, url, headers: { host } });
const withFields = (form, change) => ({ ...form, fields: { ...form.fields, ...change } });
const pickField = ({ fields }, pick) => Object.keys(fields)[pick % Object.keys(fields).length];

export const FORM_CHANGES = {
  nothing: (form) => form,
  'path style': at('s3.localhost', '/photos'),
  'another bucket in the host': at('victim.s3.localhost', '/'),
  'another bucket in the path': at('s3.localhost', '/victim/'),
  "a key with the bucket's name": at('victim.s3.localhost', '/photos'),
  "a key with the bucket's name, path style": at('127.0.0.1', '/victim/photos'),
  'a longer bucket': at('photos.victim.s3.localhost', '/'),
  'a key in the path': at('photos.s3.localhost', '/k'),
  'a subresource': at('photos.s3.localhost', '/?delete'),
  'a parameter': at('photos.s3.localhost', '/?a=1'),
  'an x-amz- header': (form) => withHeaders(form, { 'x-amz-meta-more': '1' }),
  'a field more': (form) => withFields(form, { 'x-amz-meta-more': '1' }),
  'an ignored field': (form) => withFields(form, { 'x-ignore-me': '1' }),
  'a field less': (form, pick) => withFields(form, { [pickField(form, pick)]: undefined }),
  'a character of a field': (form, pick) => {
    const name = pickField(form, pick);
    return withFields(form, { [name]: withOneChanged(String(form.fields[name]), pick >> 4) });
  },
  'another file name': (form) => ({ ...form, fileName: 'b.txt' }),
  'a larger file': (form) => ({ ...form, body: Buffer.alloc(101) }),
};
