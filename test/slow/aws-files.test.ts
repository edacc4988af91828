import { expect, it } from 'vitest';
import { keys } from '../support/aws-profiles.js';
import { S3, signpool } from '../support/command.js';
import { scratchFolder } from '../support/fixtures.js';

const { write } = scratchFolder();

// A reader that took quadratic time would need hours.
it.for([' ', '\t', '[', '\\', '"', 'a', ' #', '\n  a', '\n  a = b', "\n[profile 'a']"])(
  'reads a config file with 500,000 times %j in a heading, a name and a value',
  async (piece) => {
    const text = `${piece.repeat(500_000)}\u2028x`;
    const config = `[first]\n[profile ${text}]\n[other]\na${text} = b\ns3 =\n a = ${text}\n[default]\n${keys('A')}`;
    const { stdout } = await signpool(['sign', 'a', ...S3], {
      env: { AWS_CONFIG_FILE: write('config', config) },
    });
    expect(stdout).toContain('Credential=A/');
  },
);
