import { machine } from 'node:os';
import { fileURLToPath } from 'node:url';
import { run } from '../support/command.js';
import { unpack } from './servers.js';

const ORACLE = fileURLToPath(new URL('aws-cli-oracle.py', import.meta.url));

/** Debian's AWS CLI, as a command and as a library. */
export function debianAwsCli() {
  const root = unpack('awscli', ['awscli']);
  const variables = {
    AWS_EC2_METADATA_DISABLED: 'true',
    PYTHONPATH: `${root}/usr/lib/python3/dist-packages`,
    LD_LIBRARY_PATH: `${root}/usr/lib/${machine()}-linux-gnu`,
  };
  return {
    aws: (args, env) => run(`${root}/usr/bin/aws`, args, { env: { ...env, ...variables } }),
    async botocore(job, env) {
      const input = JSON.stringify({ cases: [], commands: [], ...job });
      const { code, stdout, stderr } = await run('/usr/bin/python3', [ORACLE], {
        env: { ...env, ...variables },
        input,
      });
      if (code !== 0) throw new Error(stderr);
      return JSON.parse(stdout);
    },
  };
}
