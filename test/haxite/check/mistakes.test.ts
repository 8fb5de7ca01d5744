import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { additions, batches } from './mistakes.js';
import { jargon } from './template-rules.js';
import { copySite } from '../../support/copy-site.js';

const site = copySite();
const read = (file) => readFileSync(join(site.root, file), 'utf8');

it('passes the untouched site and admin under --strict', async () => {
  expect(await site.check()).toEqual([]);
});

describe.each(Object.entries(batches))('one-line mistakes: %s', (_, mistakes) => {
  const lineOf = (mistake) => mistake.line.replace('‸', '');
  const places = new Map();
  let printed;

  beforeAll(async () => {
    site.write(additions);
    const routes = read('server/site/site.ts');
    if (!routes.includes('Shop')) {
      const mounted = routes.replace('export class Site {', '$&\n  shop = mount(Shop);');
      site.write({ 'server/site/site.ts': `import { Shop } from './shop.js';\n${mounted}` });
    }
    const originals = Object.fromEntries(mistakes.map(({ file }) => [file, read(file)]));
    for (const mistake of mistakes) {
      const lines = read(mistake.file).split('\n');
      const anchor = mistake.after
        ? lines.findIndex((line) => line.includes(mistake.after))
        : lines.length - 1;
      site.write({ [mistake.file]: lines.toSpliced(anchor + 1, 0, lineOf(mistake)).join('\n') });
    }
    for (const mistake of mistakes) {
      const line = read(mistake.file).split('\n').indexOf(lineOf(mistake)) + 1;
      places.set(mistake, `${mistake.file}:${line}:${mistake.line.indexOf('‸') + 1}: `);
    }
    printed = (await site.check()).filter((line) => !line.includes(': warning: '));
    site.write(originals);
  });

  it.each(mistakes.map((mistake) => [mistake.line, mistake]))('%s', (_, mistake) => {
    const place = places.get(mistake);
    const onItsLine = printed.filter((line) => line.startsWith(place.replace(/\d+: $/, '')));
    expect(onItsLine).toEqual([expect.stringContaining(place)]);
    expect(onItsLine[0], onItsLine[0]).toMatch(mistake.message);
    expect(onItsLine[0]).not.toMatch(jargon);
  });

  it('reports nothing else', () => {
    const lines = [...places.values()].map((place) => place.replace(/\d+: $/, ''));
    expect(printed.filter((line) => !lines.some((start) => line.startsWith(start)))).toEqual([]);
  });
});
