import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { copySite } from '../../support/copy-site.js';
import { errors, files, idioms, jargon, support, templateOf, warnings } from './template-rules.js';

const site = copySite();
const groups = { idiom: idioms.map((source) => [source]), warning: warnings, error: errors };
const fileOf = (group, source) =>
  `views/rules/${group}${groups[group].findIndex(([each]) => each === source)}.njk`;
const placeOf = (group, source) => `${fileOf(group, source)}:6:${source.indexOf('‸') + 1}: `;
const about = (file) => printed.filter((line) => line.startsWith(`${file}:`));
let printed;

beforeAll(async () => {
  const routes = readFileSync(join(site.root, 'server/site/site.ts'), 'utf8');
  const mounted = routes.replace('export class Site {', '$&\n  items = mount(Items);');
  site.write({ ...support, 'server/site/site.ts': `import { Items } from './items.js';\n${mounted}` });
  for (const [path, [source]] of Object.entries(files)) site.write({ [path]: source });
  for (const [group, cases] of Object.entries(groups))
    for (const [source] of cases) site.write({ [fileOf(group, source)]: templateOf(source) });
  printed = await site.check({ strict: false });
});

it.each(idioms)('accepts %s', (source) => {
  expect(about(fileOf('idiom', source))).toEqual([]);
});

it.each(warnings)('warns of %s', (source, message) => {
  const lines = about(fileOf('warning', source));
  expect(lines).toEqual([expect.stringContaining(`${placeOf('warning', source)}warning: `)]);
  expect(lines[0]).toMatch(message);
});

it.each(errors)('refuses %s', (source, message) => {
  const lines = about(fileOf('error', source));
  expect(lines).toEqual([expect.stringContaining(placeOf('error', source))]);
  expect(lines[0]).toMatch(message);
  expect(lines[0]).not.toContain(': warning: ');
});

it.each(Object.entries(files))('reports on %s', (file, [, line]) => {
  expect(about(file)).toEqual([expect.stringContaining(`${file}:${line}`)]);
});

it('warns of an object whose undeclared property hides a global, and of nothing else', () => {
  expect(printed.filter((line) => !/^views\/(rules|odd)\//.test(line))).toEqual([
    'server/site/items.ts:17:37: warning: This has the property "url", which hides the global that the page reads.',
  ]);
});

it('shows no generated code and none of the compiler’s jargon', () => {
  expect(printed.filter((line) => jargon.test(line))).toEqual([]);
});

it('makes errors of all the warnings under --strict', async () => {
  const places = (lines) => lines.map((line) => line.split(': ')[0]);
  const strict = await site.check({ strict: true });
  expect(places(strict)).toEqual(places(printed));
  expect(strict.filter((line) => line.includes(': warning: '))).toEqual([]);
});

it('leaves plain tsc with the errors alone', () => {
  const { stdout } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc'], {
    cwd: site.root,
    encoding: 'utf8',
  });
  const refused = new Set(stdout.match(/^\S+(?=\(\d+,\d+\))/gm));
  expect([...refused].sort()).toEqual(
    errors.map(([source]) => `.haxite/types/${fileOf('error', source)}.ts`).sort(),
  );
});
