import type { Figure } from './results.js';
import { rounded } from './tables.js';

const OURS = ['presignStream', 'presignMany', 'presign, one at a time'];
const RIVALS = ['node:crypto loop', 'lean-s3', 'pure JS loop', 'aws4', 'AWS SDK'];
const [WIDTH, LABELS, BARS, TOP, ROW] = [720, 230, 400, 48, 28];

/** An SVG bar chart of S3 URLs a second. */
export function drawChart(figures: Figure[], machine: string): string {
  const shown = figures
    .filter(({ suite, name }) => suite === 'S3 URLs' && [...OURS, ...RIVALS].includes(name))
    .sort((a, b) => b.value - a.value);
  const bars = shown.map(({ name, value }, index) => {
    const isOurs = OURS.includes(name);
    const length = Math.max(1, Math.round((BARS * value) / (shown[0]?.value ?? value)));
    const y = TOP + index * ROW;
    return `  <text x="${LABELS - 10}" y="${y + 14}" text-anchor="end">${isOurs ? 'signpool ' : ''}${name}</text>
  <rect x="${LABELS}" y="${y}" width="${length}" height="19" rx="2" fill="${isOurs ? '#0b6bcb' : '#9aa4b0'}"/>
  <text x="${LABELS + length + 6}" y="${y + 14}">${rounded(value)}</text>`;
  });
  const height = TOP + shown.length * ROW + 28;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="13" fill="#1f2328">
  <title>Presigned S3 URLs a second</title>
  <rect width="100%" height="100%" fill="#fff"/>
  <text x="16" y="28" font-size="16" font-weight="bold">Presigned S3 URLs a second</text>
${bars.join('\n')}
  <text x="16" y="${height - 10}" font-size="11" fill="#59636e">${machine}. The others run on one thread.</text>
</svg>
`;
}
