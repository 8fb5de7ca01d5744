import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { copySite } from '../../support/copy-site.js';
import { rightHandlers, rightPages, support, wrongFiles, wrongHandlers, wrongPages } from './page-cases.js';

const site = copySite();
const read = (file) => readFileSync(join(site.root, file), 'utf8');
const edit = (file, from, to) => site.write({ [file]: read(file).replace(from, to) });

const page = (content) => `{# @data { row: import('../../server/site/shop.js').Row } #}
{% extends "shell.njk" %}{% from "shop/macros.njk" import field, link, post %}{% block content %}
${content}
{% endblock %}`;

const methods = [...wrongHandlers.map(([code]) => code), ...rightHandlers].map(
  (code, index) => `@post(Title, { form: 'list' }) ${code.replace('NAME', `case${index}`)}`,
);
const marked = {
  ...support,
  'server/site/shop.ts': support['server/site/shop.ts'].replace('// handlers', () => methods.join('\n')),
  'views/shop/uses.njk': `{# @data {} #}{% include "./part.html" %}{{ t.terms }}<script src="{{ asset('loose.js') }}"></script>`,
  ...Object.fromEntries(wrongPages.map(([content], index) => [`views/wrong/${index}.njk`, page(content)])),
  ...Object.fromEntries(rightPages.map((content, index) => [`views/right/${index}.njk`, page(content)])),
  ...Object.fromEntries(Object.entries(wrongFiles).map(([file, [text]]) => [file, text])),
};

/** Each mistake: what it is, where it must be reported, and a part of the message. */
const mistakes = [
  ...wrongPages.map(([content, message], index) => [content, `views/wrong/${index}.njk`, message]),
  ...wrongHandlers.map(([, message], index) => [methods[index], 'server/site/shop.ts', message]),
  ...Object.entries(wrongFiles).map(([file, [text, message]]) => [text, file, message]),
].map(([text, file, message]) => {
  const lines = marked[file].split('\n');
  const line = lines.findIndex((each) => each.includes(text));
  return [text, `${file}:${line + 1}:${lines[line].indexOf('‸') + 1}: `, message];
});

let printed;
// Whether a template that is not .njk has declared its data is another rule's business.
const check = async (strict = true) =>
  (await site.check({ strict })).filter((line) => !line.includes('is unchecked'));

beforeAll(async () => {
  site.write(
    Object.fromEntries(Object.entries(marked).map(([file, text]) => [file, text.replaceAll('‸', '')])),
  );
  edit(
    'server/site/site.ts',
    /^/,
    "import { Shop } from './shop.js';\nimport { Shop as Other } from './other.js';\n",
  );
  edit(
    'server/site/site.ts',
    'export class Site {',
    "$&\n  shop = mount(Shop);\n  other = mount(Other, '/shop/other');",
  );
  printed = await check();
});

it.each(mistakes)('reports %s', (_, place, message) => {
  const onItsLine = printed.filter((line) => line.startsWith(place.replace(/\d+: $/, '')));
  expect(onItsLine).toEqual([expect.stringContaining(message)]);
  expect(onItsLine[0].slice(0, place.length)).toBe(place);
});

it('reports nothing else, so it accepts every correct page and handler', () => {
  const lines = mistakes.map(([, place]) => place.replace(/\d+: $/, ''));
  expect(printed.filter((line) => !lines.some((start) => line.startsWith(start)))).toEqual([]);
});

it('fails a build without --strict only for a plain address, class or message id', async () => {
  const plain = ['<a href="/abuot">', '<p class="{{ css.site.card }} ofe">'];
  site.write({ 'views/shop/plain.njk': ['{# @data {} #}', ...plain].join('\n') });
  const errors = (await check(false)).filter((line) => !line.includes(': warning: '));
  const inBranch = wrongPages.findIndex(([content]) => content.includes('{% else %}href='));
  expect(errors.map((line) => /^[^:]+:\d+/.exec(line)[0])).toEqual([
    'views/shop/plain.njk:2',
    'views/shop/plain.njk:3',
    `views/wrong/${inBranch}.njk:3`,
  ]);
});

describe('after an edit', () => {
  const changes = async () => {
    const before = printed;
    printed = await check();
    return {
      gone: before.filter((line) => !printed.includes(line)),
      added: printed.filter((line) => !before.includes(line)),
    };
  };
  const having = (...parts) => parts.map((part) => expect.stringContaining(part));
  beforeAll(changes);

  it('a page is judged again when its include, or a type that it prints, changes', async () => {
    edit('views/shop/label.njk', 'elsewhere', 'nowhere');
    edit('server/site/shop.ts', "tone: 'ok' | null", "tone: 'ok' | 'odd' | null");
    expect((await changes()).added).toEqual(having('the class "pill-odd"', 'label.njk:1:27'));
  });

  it('a new language that a route begins with is an error, and so is a file field whose part is off', async () => {
    const before = read('server/site/site.ts');
    edit('server/site/site.ts', 'export class Site {', "$&\n  italian = mount(Other, '/it');");
    site.write({ 'locales/it.json': '{ "skip": "Salta" }' });
    const definition = read('server/site/index.ts');
    edit('server/site/index.ts', ', files()]', ']');
    const found = await check(false);
    expect(found).toContainEqual(expect.stringMatching(/post.ts:\d+:\d+: Post.cover needs the part "files"/));
    expect(found).toContainEqual(expect.stringMatching(/index.ts:\d+:\d+: (?!warning).*\/it is the prefix/));
    rmSync(join(site.root, 'locales/it.json'));
    site.write({ 'server/site/site.ts': before, 'server/site/index.ts': definition });
  });

  it("the routes that setup() adds are known, and the site's policy decides what is blocked", async () => {
    const settings = `setup(app) { app.get('/nowhere', () => 'x').addHook('onClose', async () => {}); },
      signInPath: '/sign-in', contentSecurityPolicy: { 'img-src': "'self' data: *.example", 'style-src': "'self' 'unsafe-inline' https://cdn.example/css/" },`;
    edit('server/site/index.ts', 'routes: Site', `${settings} $&`);
    const links = (address) => page(`<link rel="stylesheet" href="${address}"><p class="foreign">`);
    site.write({
      'views/shop/cdn.njk': links('https://cdn.example/css/a.css'),
      'views/shop/blocked.njk': links('https://cdn.example/b.css'),
    });
    const { gone, added } = await changes();
    expect(gone).toEqual(
      expect.arrayContaining(
        having('/nowhere', 'blocks https://cdn.example', 'this <style>', 'style attribute'),
      ),
    );
    expect(printed).toEqual(
      expect.arrayContaining(having('the class "of"', 'inline script', ' Nothing answers /logn')),
    );
    expect(added).toEqual(
      having(
        'Nothing answers /sign-in',
        'blocked.njk:3:30',
        'the class "foreign"',
        'cdn.njk:3:30: warning: Classes are not checked',
      ),
    );
  });

  it('says so where setup() or a policy in code leaves it in doubt', async () => {
    const more =
      "app.register(async () => {}); app.addHook('onSend', async (_, reply) => void reply.header('content-security-policy', ''));";
    edit('server/site/index.ts', 'setup(app) {', `$& ${more}`);
    await changes();
    expect(
      printed.filter((line) => line.includes('Nothing answers') && !/warning: .*only if setup/.test(line)),
    ).toEqual([]);
    expect(printed.filter((line) => line.includes('Content-Security-Policy'))).toEqual(
      having('warning: The code sets'),
    );
    expect(printed).toEqual(expect.arrayContaining([expect.stringMatching(/\d: \/logout answers POST/)]));
  });
});
