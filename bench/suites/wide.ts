import { compiled, runNode } from '../processes.js';
import type { Results } from '../results.js';

const FLAG = '--experimental-wasm-revectorize';

/** The flag holds for a whole process, so both contenders run in one of their own. */
export async function wide(results: Results): Promise<void> {
  if (Number.parseInt(process.versions.node, 10) < 22) return;
  const rates = JSON.parse(runNode([FLAG, '--expose-gc', compiled('probes/wide-stream')]).stdout);
  results.add(`S3 URLs with ${FLAG}`, 'URLs/s', rates);
  results.ratio('presignStream with 256-bit vectors / lean-s3', rates.presignStream / rates['lean-s3'], {
    atLeast: 20,
  });
}
