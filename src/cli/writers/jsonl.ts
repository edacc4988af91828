import type { OutputRecord } from './records.js';

export function jsonLine({ names, cells }: OutputRecord): string {
  const members = cells.map((cell, at) => {
    // In JSON text a raw line break can only be white space.
    const value = typeof cell === 'string' ? JSON.stringify(cell) : cell.json.replace(/[\r\n]\s*/g, '');
    return `${JSON.stringify(names[at])}:${value}`;
  });
  return `{${members.join(',')}}\n`;
}
