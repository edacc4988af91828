import { randomUUID } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { debianPrograms, freePort } from './servers.js';

export const cephPrograms = () =>
  debianPrograms('ceph', ['radosgw', 'ceph-mon', 'ceph-osd', 'ceph-base', 'ceph-common']);

/** One monitor, one store in memory and the S3 gateway, all on loopback. Returns the gateway's endpoint. */
export async function startCeph({ folder, libraries, run, serve }, { accessKeyId, secretAccessKey }) {
  const [port, monitorPort, fsid] = [await freePort(), await freePort(), randomUUID()];
  const monitor = `v2:127.0.0.1:${monitorPort}`;
  const settings = {
    fsid,
    mon_host: monitor,
    public_addr: '127.0.0.1',
    cluster_addr: '127.0.0.1',
    ms_bind_msgr1: false,
    ms_mon_client_mode: 'crc',
    auth_cluster_required: 'none',
    auth_service_required: 'none',
    auth_client_required: 'none',
    keyring: '/dev/null',
    run_dir: folder,
    crash_dir: folder,
    admin_socket: '',
    log_file: `${folder}/$name.log`,
    mon_cluster_log_file: `${folder}/cluster.log`,
    plugin_dir: `${libraries}/ceph`,
    erasure_code_dir: `${libraries}/ceph/erasure-code`,
    osd_class_dir: `${libraries}/rados-classes`,
    osd_pool_default_size: 1,
    osd_pool_default_min_size: 1,
    osd_pool_default_pg_num: 1,
    osd_pool_default_pgp_num: 1,
    osd_pool_default_pg_autoscale_mode: 'off',
    osd_crush_chooseleaf_type: 0,
    osd_crush_update_on_start: false,
    osd_class_update_on_start: false,
    osd_objectstore: 'memstore',
    osd_data: `${folder}/osd`,
    memstore_device_bytes: 2 ** 32,
    paxos_propose_interval: 0.02,
    paxos_min_wait: 0.01,
    mon_data: `${folder}/mon`,
    mon_data_avail_crit: 1,
    rgw_data: `${folder}/rgw`,
    rgw_frontends: `beast endpoint=127.0.0.1:${port}`,
    rgw_dns_name: 's3.localhost',
    rgw_enable_apis: 's3',
    rgw_s3_auth_order: 'local',
    rgw_ldap_uri: '',
    rgw_thread_pool_size: 16,
    rgw_enable_lc_threads: false,
    rgw_run_sync_thread: false,
    rgw_dynamic_resharding: false,
    rgw_override_bucket_index_max_shards: 1,
  };
  writeFileSync(
    join(folder, 'ceph.conf'),
    `[global]\n${Object.entries(settings)
      .map(([name, value]) => `${name} = ${value}\n`)
      .join('')}`,
  );
  for (const name of ['mon', 'osd', 'rgw']) mkdirSync(join(folder, name));

  run('monmaptool', '--create', '--fsid', fsid, '--addv', 'a', `[${monitor}]`, 'monmap');
  run('osdmaptool', '--createsimple', '1', 'osdmap');
  run('ceph-mon', '-i', 'a', '--mkfs', '--monmap', 'monmap', '--osdmap', 'osdmap');
  serve('ceph-mon', '-i', 'a', '-f');
  run('ceph-osd', '-i', '0', '--mkfs', '--no-mon-config');
  serve('ceph-osd', '-i', '0', '-f');
  run(
    'radosgw-admin',
    'user',
    'create',
    '--uid',
    'test',
    '--display-name',
    'test',
    '--access-key',
    accessKeyId,
    '--secret-key',
    secretAccessKey,
  );
  serve('radosgw', '-f');

  const endpoint = `http://127.0.0.1:${port}`;
  await vi.waitUntil(
    () =>
      fetch(endpoint).then(
        ({ ok }) => ok,
        () => false,
      ),
    { timeout: 90_000, interval: 200 },
  );
  return endpoint;
}
