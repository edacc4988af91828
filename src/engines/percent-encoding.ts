const UNRESERVED = /^[\w.~-]*$/;
const UNRESERVED_OR_SLASH = /^[\w.~/-]*$/;
const SKIPPED_BY_JAVASCRIPT = /[!'()*]/g;

/** Escapes all but RFC 3986's unreserved characters, in upper-case hex. The text must be well formed. */
export function encodeComponent(text: string): string {
  if (UNRESERVED.test(text)) return text;
  return encodeURIComponent(text).replace(
    SKIPPED_BY_JAVASCRIPT,
    (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

export function encodePath(text: string): string {
  return UNRESERVED_OR_SLASH.test(text) ? text : encodeComponent(text).replaceAll('%2F', '/');
}

export function encodeLoosely(text: string): string {
  return UNRESERVED.test(text) ? text : encodeURIComponent(text).replaceAll("'", '%27');
}

export function encodeLoosePath(text: string): string {
  return UNRESERVED_OR_SLASH.test(text) ? text : encodeLoosely(text).replaceAll('%2F', '/');
}

/** For text that follows a slash: escapes the second slash of each pair, so that no `//` is sent. */
export function encodeSingleSlashPath(text: string): string {
  return `/${encodePath(text)}`.replaceAll('//', '/%2F').slice(1);
}
