import { warnOnce } from '../terminal.js';

const DOT_SEGMENT = /(?:^|\/)\.\.?(?:\/|$)/;
const EDGE_SPACE = /^\s|\s$/;

function isVisibleAscii(code: number): boolean {
  return code > 0x20 && code < 0x7f;
}

/** The cheap tests come first, because this runs for every key. */
export function warnOfOddKey(file: string, line: number, key: string): void {
  const hasPlainEdges = isVisibleAscii(key.charCodeAt(0)) && isVisibleAscii(key.charCodeAt(key.length - 1));
  if (!hasPlainEdges && EDGE_SPACE.test(key)) {
    warnOnce(
      'edge spaces',
      `${file}:${line}: This key starts or ends with a space. Such keys are signed as they are.`,
    );
  }
  if ((key.includes('./') || key[key.length - 1] === '.') && DOT_SEGMENT.test(key)) {
    warnOnce(
      'dot segments',
      `${file}:${line}: This key has a dot segment (. or ..), which browsers and fetch fold, breaking the signature.`,
    );
  }
}
