import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../support/command.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

describe('dist', () => {
  const filesWith = (extension, text) =>
    readdirSync(join(ROOT, 'dist')).filter(
      (name) => name.endsWith(extension) && read(`dist/${name}`).includes(text),
    );
  const kernel = /'(.{200})/.exec(read('src/engines/simd/kernel.generated.ts'))[1];

  // Texts, because a copy in the command would have other names.
  describe.each(['.js', '.cjs'])('in its %s files', (extension) => {
    it('has the signing code once', () => {
      expect(filesWith(extension, 'aws4_request')).toHaveLength(1);
      expect(filesWith(extension, 'aliyun_v4_request')).toHaveLength(1);
    });

    it('has the pool once', () => {
      expect(filesWith(extension, 'WORKER_FILE_MISSING')).toHaveLength(1);
    });

    it('has the kernel once, beside the worker file, which must work alone', () => {
      expect(filesWith(extension, kernel).filter((name) => name !== 'signpool-worker.cjs')).toHaveLength(1);
    });
  });

  it.each(['commander', 'hyparquet', 'fzstd'])('has the licence of %s, which it holds', (name) => {
    const licence = read(`node_modules/${name}/LICENSE`).replaceAll('\r', '');
    expect(filesWith('.cjs', `/*! ${name}\n\n${licence}*/`)).toHaveLength(1);
  });
});

describe('the lock files', () => {
  const packagesIn = (folder) => JSON.parse(read(`${folder}/package-lock.json`)).packages;

  it('keep the root to 350 packages on Linux', () => {
    const fits = ({ os = ['linux'], cpu = ['x64'], libc = ['glibc'] }) =>
      os.includes('linux') && cpu.includes('x64') && libc.includes('glibc');
    const { '': _root, ...installed } = packagesIn('.');
    expect(Object.values(installed).filter(fits).length).toBeLessThanOrEqual(350);
  });

  it("give the tools no S3 client that would hide the root's", () => {
    expect(Object.keys(packagesIn('tools')).filter((path) => path.endsWith('/@aws-sdk/client-s3'))).toEqual(
      [],
    );
  });

  it.each(['.', 'tools'])('name no registry in %s', (folder) => {
    expect(Object.values(packagesIn(folder)).flatMap(({ resolved }) => resolved ?? [])).toEqual([]);
  });
});
