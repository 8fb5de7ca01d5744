import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { viewsConfig } from '../../../server/haxite/cli/new/files.js';
import { copySite } from '../../support/copy-site.js';
import { startEditor } from './language-client.js';

const site = copySite();
const run = (...args) => spawnSync(process.execPath, args, { cwd: site.root, encoding: 'utf8' });
const compile = () => run('node_modules/typescript/bin/tsc', '--runExternalCode', '-p', 'views').stdout;
const page = (body) => `{# @import { Post } from '../server/site/models/post.js' #}
{# @data { posts: Post[]; heading: string } #}
{% extends "shell.njk" %}{% import "./parts.njk" as parts %}
{% block content %}😀{% set total = 1 %}
{% for post in posts %}
${body}
{% endfor %}
{% endblock %}
`;
let editor;
const type = (body) => editor.type('views/page.njk', page(body));

beforeAll(async () => {
  site.write({
    'views/tsconfig.json': JSON.stringify(viewsConfig),
    'views/page.njk': page(''),
    'views/parts.njk':
      '{# @data {} #}\n{# @params amount: number #}\n{% macro price(amount) %}{{ amount }}{% endmacro %}',
  });
  expect(run('node_modules/haxite/bin/haxite.js', 'types').status).toBe(0);
  editor = await startEditor(site.root);
});
afterAll(() => editor.close());

it('finds nothing wrong with the site, and then each mistake once, in its template', () => {
  expect(compile()).toBe('');
  site.write({ 'views/page.njk': page('{{ post.titel }}{% include "gone.njk" %}') });
  run('node_modules/haxite/bin/haxite.js', 'types');
  expect(compile().trim().split('\n').sort()).toEqual([
    expect.stringMatching(/^views\/page.njk\(6,28\): .*There is no template "gone.njk"/),
    expect.stringMatching(/^views\/page.njk\(6,9\): .*'titel'/),
  ]);
});

it.each([
  ['{{ post.‸titel }}', "Property 'titel' does not exist on type 'Post'."],
  ['😀 {{ ‸psot.title }}', 'There is no variable "psot". Did you mean "post"?'],
  ['{% if ‸nothing == total %}{% endif %}', 'There is no variable "nothing". Declare it in @data.'],
  ['{{ ‸to\\tal }}', 'tal'],
  ['{{ t.blog.‸titel }}', 'There is no text "blog.titel".'],
  ['{{ t.‸blgo.title }}', 'There is no text "blgo".'],
  ['{{ css.site.‸crad }}', 'The style module "site" has no class "crad".'],
  ["{{ url(‸'blog.lsit') }}", 'blog.lsit'],
  ['{{ ‸user.login }}', 'null'],
  ['{{ parts.price(‸heading) }}', "'number'"],
  ['{{ ‸posts | join }}', 'would be joined as [object Object]'],
  ['{% include ‸"blog/bylin.njk" %}', 'Did you mean "blog/byline.njk"?'],
  ['{{ post. ‸}}', 'Syntax error'],
  ['{% ‸fi %}', 'There is no tag "fi".'],
])('shows the mistake in unsaved %s', async (body, message) => {
  const { ask, position } = type(body);
  const { items } = await ask('diagnostic');
  const shown = items.map((item) => [item.range.start.line, item.message]);
  expect(shown).toEqual([[position.line, expect.stringContaining(message)]]);
  if (!message.startsWith('Syntax')) expect(items[0].range.start).toEqual(position);
  expect(items[0].message).not.toContain('$');
});

it('shows nothing once the text is right', async () => {
  const { items } = await type('{{ post.title }}{{ t.blog.title.length }}{{ parts.price(total) }}').ask(
    'diagnostic',
  );
  expect(items).toEqual([]);
});

it('knows the variables of each member of a union', async () => {
  const text = "{# @data { kind: 'a'; a: string } | { kind: 'b' } #}{{ a if kind == 'a' }}";
  expect((await editor.type('views/page.njk', text).ask('diagnostic')).items).toEqual([]);
});

it.each([
  ['{{ post.ti‸ }}', 'title'],
  ['{{ post.‸ }}', 'title'],
  ['{{ post.‸}}', 'title'],
  ['{{ post.‸', 'title'],
  ['<a href="{{ post.‸">', 'title'],
  ['{% if post.‸ %}', 'title'],
  ['{% if total and post.‸', 'title'],
  ['{{ hea‸ }}', 'heading'],
  ['{{ to‸ }}', 'total'],
  ['{{ ‸ }}', 'post'],
  ['{{ parts.‸ }}', 'price'],
  ['{{ parts.price(to‸ }}', 'total'],
  ['{{ heading | ‸ }}', 'truncate'],
  ['{{ heading | tr‸ }}', 'truncate'],
  ['{{ t.blog.‸ }}', 'title'],
  ['{{ css.site.‸ }}', 'card'],
  ["{{ url('‸') }}", 'blog.list'],
  ["{{ url('blog.‸ }}", 'blog.list'],
  ["{{ url('blog.post', { i‸ }) }}", 'id'],
  ["{{ asset('‸') }}", 'site.css'],
  ["{{ form('auth.‸') }}", 'auth.logout'],
])('completes %s', async (body, label) => {
  const offered = await type(body).ask('completion');
  const labels = offered?.items.map((item) => item.label);
  expect(labels).toContain(label);
  expect(labels.filter((each) => /\$|haxite:/.test(each))).toEqual([]);
});

it.each([
  ['{{ hea‸ding }}', 'heading: string'],
  ['{{ po‸st.title }}', 'post: Post'],
  ['{{ to‸tal }}', 'total: number'],
  ['{{ parts.pr‸ice(1) }}', 'amount: number'],
  ['{{ t.blog.ti‸tle }}', 'Blog'],
  ['{{ css.site.ca‸rd }}', 'card'],
  ["{{ url('blog.li‸st') }}", 'GET /blog'],
])('explains %s on hover', async (body, text) => {
  const { contents } = await type(body).ask('hover');
  expect(contents.value.replace(/\p{Default_Ignorable_Code_Point}/gu, '')).toContain(text);
});

it.each([
  ['{{ hea‸ding }}', 'views/page.njk', 'heading: string'],
  ['{{ po‸st.title }}', 'views/page.njk', 'post in posts'],
  ['{{ to‸tal }}', 'views/page.njk', 'total = 1'],
  ['{{ post.ti‸tle }}', 'server/site/models/post.ts', 'title:'],
  ['{{ parts.pr‸ice(1) }}', 'views/parts.njk', 'price(amount)'],
  ['{% include "blog/by‸line.njk" %}', 'views/blog/byline.njk', ''],
  ['{{ t.blog.ti‸tle }}', 'locales/blog.xml', '<en>Blog'],
  ['{{ css.site.ca‸rd }}', '.haxite/types/assets.d.ts', 'card'],
  ["{{ url('blog.li‸st') }}", '.haxite/types/routes.d.ts', '"blog.list"'],
])('goes to the definition of %s', async (body, file, text) => {
  const [{ uri, range }] = await type(body).ask('definition');
  const path = fileURLToPath(uri);
  expect(relative(site.root, path)).toBe(file);
  const line = readFileSync(path, 'utf8').split('\n')[range.start.line];
  expect(
    line
      .slice(range.start.character)
      .replace(/^"(\w+)"/, '$1')
      .slice(0, text.length),
  ).toBe(text);
});

it('stays up while a page is typed a few letters at a time', async () => {
  const body = `{% if posts | length %}<a href="{{ url('blog.post', { id: post.id }) }}">{{ t['skip'] }}</a>{% endif %}`;
  for (let end = body.length % 3; end <= body.length; end += 3) {
    const { items } = await type(body.slice(0, end)).ask('diagnostic');
    expect(
      items.map(({ source }) => source).filter((source) => source !== 'haxite'),
      body.slice(0, end),
    ).toEqual([]);
    if (end === body.length) expect(items).toEqual([]);
  }
});
