// A real S3 server on loopback: Ceph's gateway, over one monitor and one storage daemon that keeps its data in memory.
import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { AwsClient } from 'aws4fetch';
import { eventually, findProgram, freePort } from './programs.js';

// Real secrets have these characters too.
const keys = { accessKeyId: 'haxite', secretAccessKey: 'plum/harbour+47' };

const settings = (folder: string, monitorPort: number, port: number, bytes: number) => `
[global]
fsid = ${randomUUID()}
mon host = [v2:127.0.0.1:${monitorPort}]
ms bind msgr1 = false
auth cluster required = none
auth service required = none
auth client required = none
ms mon client mode = crc
keyring = ${folder}/keyring
run dir = ${folder}
crash dir = ${folder}
admin socket =
log file = ${folder}/$name.log
mon cluster log to file = false
mon data = ${folder}/mon
mon data avail crit = 0
paxos propose interval = 0.01
paxos min wait = 0.01
osd data = ${folder}/osd
osd objectstore = memstore
memstore device bytes = ${bytes}
osd op queue = wpq
osd crush chooseleaf type = 0
osd pool default size = 1
osd pool default pg num = 1
osd pool default pg autoscale mode = off
rgw data = ${folder}
rgw frontends = beast endpoint=127.0.0.1:${port}
rgw thread pool size = 8
rgw num control oids = 1
rgw gc max objs = 1
rgw lc max objs = 1
rgw data log num shards = 1
rgw reshard num logs = 1
rgw override bucket index max shards = 1
[osd]
public addr = 127.0.0.1
cluster addr = 127.0.0.1
[mon]
public addrv = [v2:127.0.0.1:${monitorPort}]
`;

export async function startS3({ bytes = 2 ** 30 } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'haxite-s3-'));
  const [monitorPort, port] = [await freePort(), await freePort()];
  const origin = `http://127.0.0.1:${port}`;
  const conf = join(folder, 'ceph.conf');
  writeFileSync(conf, settings(folder, monitorPort, port, bytes));
  writeFileSync(join(folder, 'keyring'), '');
  mkdirSync(join(folder, 'osd'));

  const daemons: ChildProcess[] = [];
  const run = (name: string, ...args: string[]) =>
    promisify(execFile)(findProgram(name)!, ['-c', conf, ...args], { timeout: 60_000 });
  const launch = (name: string, ...args: string[]) =>
    daemons.push(spawn(findProgram(name)!, ['-c', conf, '-f', ...args], { stdio: 'ignore' }));
  async function stop() {
    const running = daemons.filter((each) => each.exitCode === null && each.signalCode === null);
    for (const each of running) each.kill('SIGKILL');
    await Promise.all(running.map((each) => once(each, 'exit')));
    rmSync(folder, { recursive: true, force: true });
  }

  try {
    await run('ceph-mon', '-i', 'a', '--mkfs');
    launch('ceph-mon', '-i', 'a');
    const disk = randomUUID();
    await Promise.all([
      run('ceph', 'osd', 'new', disk),
      run('ceph-osd', '-i', '0', '--mkfs', '--osd-uuid', disk, '--no-mon-config'),
    ]);
    launch('ceph-osd', '-i', '0');
    const user = ['--uid=haxite', '--display-name=Haxite', `--access-key=${keys.accessKeyId}`];
    await run('radosgw-admin', 'user', 'create', ...user, `--secret=${keys.secretAccessKey}`);
    launch('radosgw');
    await eventually(() => fetch(origin));
  } catch (error) {
    await stop();
    throw error;
  }

  const client = new AwsClient({ ...keys, service: 's3', retries: 0 });
  /** A new bucket. `url` is for FILES_URL, and `list()` gives its keys, with those of unfinished uploads. */
  async function fresh() {
    const name = `site-${randomUUID()}`;
    const address = `${origin}/${name}`;
    const made = await client.fetch(address, { method: 'PUT' });
    if (!made.ok) throw new Error(`The bucket was not made: ${await made.text()}`);
    const keysAt = async (query: string) =>
      Array.from(
        (await (await client.fetch(address + query)).text()).matchAll(/<Key>(.*?)</g),
        ([, key]) => key,
      );
    return {
      address,
      url: `s3://${keys.accessKeyId}:${keys.secretAccessKey}@127.0.0.1:${port}/${name}`,
      list: async () => [...(await keysAt('')), ...(await keysAt('?uploads'))],
    };
  }
  return { fresh, stop };
}
