import { randomBytes } from 'node:crypto';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { SiteError } from '../problems/problem.js';
import { copiedPaths, writtenFiles } from './new/files.js';
import { dependOn, namedSource, ownSource } from './new/source.js';

const packageRoot = dirname(createRequire(import.meta.url).resolve('haxite/package.json'));

/** A repository that was made for the site, and has nothing in it yet, counts as empty. */
const contentsOf = (folder: string): string[] => readdirSync(folder).filter((name) => name !== '.git');

/** A name that npm accepts, and that does not hide the framework from the site's imports. */
function packageName(folder: string): string {
  const words = basename(folder)
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z\d]+/g);
  const name = words?.join('-').slice(0, 214) ?? 'site';
  return name === 'haxite' ? 'haxite-site' : name;
}

/** Cookies ignore ports, so two sites on localhost would otherwise sign each other out. */
function nameCookie(site: string): void {
  const file = join(site, 'server/site/index.ts');
  const name = `${packageName(site).slice(0, 20)}-${randomBytes(2).toString('hex')}`;
  writeFileSync(file, readFileSync(file, 'utf8').replace(/}\);\n$/, `  cookieName: '${name}',\n$&`));
}

/** Makes the folder, and gives the function that takes back all that is then put in it. */
function claim(site: string): () => void {
  if (existsSync(site) && (!statSync(site).isDirectory() || contentsOf(site).length > 0))
    throw new SiteError(
      `${site} exists and is not an empty folder. Nothing was changed: choose another name.`,
    );
  try {
    const made = mkdirSync(site, { recursive: true });
    return () => {
      for (const path of made ? [made] : contentsOf(site)) rmSync(resolve(site, path), { recursive: true });
    };
  } catch (cause) {
    throw new SiteError(`Cannot make the folder ${site}: ${(cause as Error).message}`, { cause });
  }
}

/** `haxite new`: makes a site of the package's own site files. */
export async function makeSite(folder: string, { from }: { from?: string }): Promise<void> {
  const site = resolve(folder);
  const source = from === undefined ? ownSource(packageRoot) : namedSource(from);
  const undo = claim(site);
  try {
    const haxite = await dependOn(source, site);
    for (const path of copiedPaths.filter((each) => existsSync(join(packageRoot, each))))
      cpSync(join(packageRoot, path), join(site, path), { recursive: true });
    for (const [path, text] of Object.entries(writtenFiles(packageRoot, packageName(site), haxite)))
      writeFileSync(join(site, path), text);
    nameCookie(site);
  } catch (error) {
    undo();
    throw error;
  }
  const typed = /^[\w./-]+$/.test(folder) ? folder : `"${folder}"`;
  console.log(
    `Made a site in ${site}. To install its packages and serve it:\n\n  cd ${typed}\n  npm run dev\n`,
  );
}
