import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { makeSite } from '../../../server/haxite/cli/new.js';
import { copiedPaths, viewsConfig } from '../../../server/haxite/cli/new/files.js';
import { repoRoot, tempFolder } from '../../support/folders.js';

vi.spyOn(console, 'log').mockImplementation(() => {});
const from = 'git+https://git.example/haxite.git#v1';
const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

test('the package holds every file that a site is made of', () => {
  expect(manifestIn(repoRoot).files).toEqual(expect.arrayContaining(copiedPaths));
});

test('--from names a git URL, and an empty repository can take the site', async () => {
  const site = tempFolder({ '.git/HEAD': 'ref: refs/heads/main\n' });
  await makeSite(site, { from });
  expect(manifestIn(site).dependencies.haxite).toBe(from);
  expect(readFileSync(join(site, 'views/home.njk'))).toEqual(readFileSync(join(repoRoot, 'views/home.njk')));
});

test('a new site is checked strictly, and has its templates checked in the editor', async () => {
  const site = tempFolder();
  await makeSite(site, { from });
  expect(manifestIn(site).scripts).toMatchObject({
    check: 'haxite check --strict',
    build: 'haxite build --strict',
  });
  expect(JSON.parse(readFileSync(join(site, 'views/tsconfig.json'), 'utf8'))).toEqual(viewsConfig);
});

test.each(['', 'file:'])('--from %sTARBALL is copied into the site', async (prefix) => {
  const folder = tempFolder({ 'my haxite.tgz': 'packed' });
  await makeSite(join(folder, 'shop'), { from: prefix + join(folder, 'my haxite.tgz') });
  expect(manifestIn(join(folder, 'shop')).dependencies.haxite).toBe('file:vendor/my haxite.tgz');
  expect(readFileSync(join(folder, 'shop/vendor/my haxite.tgz'), 'utf8')).toBe('packed');
});

test.each([
  ['Café du Port', 'cafe-du-port'],
  ['店', 'site'],
  ['haxite', 'haxite-site'],
])('a site in the folder %s is the package %s', async (folder, name) => {
  const site = join(tempFolder(), 'sites', folder);
  await makeSite(site, { from });
  expect(manifestIn(site).name).toBe(name);
});

test.each(['.', 'notes.txt'])('%s, which has content, is left alone', async (name) => {
  const folder = tempFolder({ 'notes.txt': 'mine' });
  await expect(makeSite(join(folder, name), { from })).rejects.toThrow('is not an empty folder');
  expect(readdirSync(folder)).toEqual(['notes.txt']);
});

test.each([
  ['missing.tgz', 'does not exist'],
  ['other', 'is not a Haxite package'],
  ['broken', 'Could not pack'],
])('--from %s is refused, and nothing is left', async (name, said) => {
  const folder = tempFolder({ 'other/a.txt': '', 'broken/bin/haxite.js': '', 'broken/package.json': '{' });
  await expect(makeSite(join(folder, 'sites/shop'), { from: join(folder, name) })).rejects.toThrow(said);
  expect(existsSync(join(folder, 'sites'))).toBe(false);
});
