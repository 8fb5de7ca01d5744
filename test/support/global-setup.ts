// Runs once before all tests: builds the package and the site, and starts the servers that the tests share.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { stampOf } from '../../server/haxite/check/cache.js';
import { listFiles } from '../../server/haxite/disk/list-files.js';
import { builtSite, repoRoot } from './paths.js';
import { full, programs, startMariadb, startPostgres, startRedis } from './services.js';
import { copyStarter, sitePaths } from './starter.js';

const filesIn = (folder: string) =>
  listFiles(join(repoRoot, folder)).map((name) => join(repoRoot, folder, name));

/** Sites that tests run in processes of their own. */
const testServers = filesIn('test').filter((file) => /(\/|-)(server|routes)\.ts$/.test(file));

async function buildOnce() {
  const sources = ['server', 'lib', ...sitePaths.filter((path) => !path.startsWith('server'))];
  const stamp = () =>
    stampOf([...sources.flatMap(filesIn), ...testServers, join(repoRoot, 'package-lock.json')]);
  const stampFile = join(builtSite, 'stamp');
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp()) return;

  execFileSync(process.execPath, ['scripts/build-package.js'], { cwd: repoRoot, stdio: 'inherit' });
  rmSync(builtSite, { recursive: true, force: true });
  copyStarter(builtSite);
  // With no check, so that a mistake in the site fails its own test and no other.
  const script = `
    const { findProject } = await import('./node_modules/haxite/lib/app/project.js');
    await (await import('./node_modules/haxite/lib/cli/build.js')).writeBuild(findProject());`;
  execFileSync(process.execPath, ['--import', 'tsx', '--input-type=module', '--eval', script], {
    cwd: builtSite,
  });
  await build({
    entryPoints: testServers,
    outbase: repoRoot,
    outdir: join(builtSite, 'dist'),
    target: 'node20',
  });
  writeFileSync(stampFile, stamp());
}

export default async function setup() {
  const starts = Object.entries({ postgres: startPostgres, mariadb: startMariadb, redis: startRedis });
  await buildOnce();
  const servers = await Promise.all(
    starts
      .filter(([name]) => full && programs[name])
      .map(async ([name, start]) => {
        const server = await start();
        process.env[`HAXITE_TEST_${name.toUpperCase()}`] = server.url;
        return server;
      }),
  );
  return () => Promise.all(servers.map((server) => server.stop()));
}
