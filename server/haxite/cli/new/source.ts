import { exec } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { SiteError } from '../../problems/problem.js';

/** A tarball or a package folder on this machine, or else anything that npm can fetch. */
export type Source = { path: string } | { spec: string };

const localPath = /^(file:|[./\\]|[a-z]:[\\/])|^[^:]*\.(tgz|tar\.gz|tar)$/i;

function pathOf(spec: string, base: string): string {
  return spec.startsWith('file://') ? fileURLToPath(spec) : resolve(base, spec.replace(/^file:/, ''));
}

/** Reads the value of `--from`. */
export function namedSource(spec: string): Source {
  const path = pathOf(spec, '.');
  if (spec.trim() === '') throw new SiteError('--from is empty. It takes a tarball, a folder or a git URL.');
  if (!localPath.test(spec) && !existsSync(path)) return { spec };
  if (!existsSync(path)) throw new SiteError(`--from names ${path}, which does not exist.`);
  if (statSync(path).isDirectory() && !existsSync(join(path, 'bin/haxite.js')))
    throw new SiteError(`--from names ${path}, which is not a Haxite package.`);
  return { path };
}

/** Where the running package came from, as npm recorded it. Without a record, it is the package's own folder. */
export function ownSource(packageRoot: string): Source {
  const modules = dirname(packageRoot);
  const record = join(modules, '.package-lock.json');
  if (!existsSync(record)) return { path: packageRoot };
  const { packages } = JSON.parse(readFileSync(record, 'utf8')) as {
    packages?: Record<string, { resolved?: string }>;
  };
  const spec = packages?.[`node_modules/${basename(packageRoot)}`]?.resolved;
  if (spec === undefined) return { path: packageRoot };
  if (!spec.startsWith('file:')) return { spec };
  const path = pathOf(spec, dirname(modules));
  return { path: existsSync(path) ? path : packageRoot };
}

async function pack(folder: string, into: string): Promise<string> {
  console.log(`Packing Haxite from ${folder}…`);
  // The folder goes by the environment, so that no shell has to quote it.
  const env = { ...process.env, npm_config_pack_destination: into };
  const { stdout } = await promisify(exec)('npm pack --silent', { cwd: folder, env }).catch(
    (cause: Error) => {
      throw new SiteError(`Could not pack ${folder}: ${cause.message}`, { cause });
    },
  );
  return stdout.trim().split(/\r?\n/).at(-1) ?? '';
}

/** Gives a site's dependency on a source. A local one is put in vendor/, where a clone or a Docker build finds it. */
export async function dependOn(source: Source, site: string): Promise<string> {
  if ('spec' in source) return source.spec;
  const vendor = join(site, 'vendor');
  mkdirSync(vendor, { recursive: true });
  if (statSync(source.path).isDirectory()) return `file:vendor/${await pack(source.path, vendor)}`;
  copyFileSync(source.path, join(vendor, basename(source.path)));
  return `file:vendor/${basename(source.path)}`;
}
