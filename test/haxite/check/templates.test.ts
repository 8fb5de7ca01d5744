import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { copySite } from '../../support/copy-site.js';

const site = copySite();
const DATA = `{# A comment may speak of @data in passing.
  @import { Row, Shape } from '../../server/site/rows.js'
  @data {
    rows: Row[]; row?: Row; shape: Shape; byName: Record<string, Row>; map: Map<string, number>;
    kind: 'ok/row' | 'ok/plain.njk'; title?: string; anything: unknown; html: Haxite.Html;
  }
#}`;

/** Templates as people write them, none of which may be refused. */
const valid = [
  '{% if row and row.parent %}{{ row.parent.id }}{% elif row %}{{ row.id }}{% endif %}',
  '{{ row.id if row }}{{ row.id if row is defined else 0 }}{% if not row %}-{% else %}{{ row.id }}{% endif %}',
  '{% for r in rows %}{% if r.parent is not none %}{{ r.parent.id }}{% endif %}{% if r.parent != none %}{{ r.parent.id }}{% endif %}{% endfor %}',
  '{% if shape.kind == "circle" %}{{ shape.radius }}{% else %}{{ shape.side }}{% endif %}',
  '{% switch shape.kind %}{% case "circle" %}{{ shape.radius }}{% default %}{{ shape.side }}{% endswitch %}',
  '{% set title = title or "Untitled" %}{{ title.length }}',
  '{% set total = 0 %}{% for r in rows %}{% set total = total + r.id %}{% endfor %}{{ total | round }}',
  '{% set last = none %}{% for r in rows %}{% if last %}{{ last.id }}{% endif %}{% set last = r %}{% endfor %}',
  '{% if row %}{% set label = row.name %}{% else %}{% set label = "none" %}{% endif %}{{ label.length }}',
  '{% set parent = row.parent if row %}{% if parent %}{{ parent.id }}{% endif %}',
  '{% set list = [] %}{% set _ = list.push(1) %}{{ list | join }}{% set found = row or {} %}{{ found.id }}',
  '{% for link in [{ to: "home" }, { to: "about", bold: true }] %}{{ url(link.to) }}{{ link.bold }}{% endfor %}',
  '{% for key, r in byName %}{{ key.length }}{{ r.id }}{% endfor %}{% for key, n in map %}{{ key.length + n }}{% endfor %}',
  '{% for name, group in rows | groupby("name") %}{{ name }}{{ group | sum("id") }}{% else %}none{% endfor %}',
  '{% for key, r in byName | dictsort %}{{ r.id }}{% endfor %}{% for r in rows | sort(attribute="name") | reverse %}{{ r.id }}{% endfor %}',
  '{% for line in rows | selectattr("parent") | batch(2) %}{% for r in line %}{{ r.id }}{% endfor %}{% endfor %}',
  '{{ title | default("x") | trim | upper }}{{ (title or "1") | int(0) + 1 }}{{ title | truncate(5) }}{{ anything | json }}{{ anything }}',
  '{% set stripe = cycler("a", "b") %}{% for i in range(3) %}{{ stripe.next() }}{{ i is odd }}{{ loop.last }}{% endfor %}',
  '{% set text %}{% if row %}{{ row.id }}{% endif %}{% endset %}{{ text | trim }}{% filter upper %}{{ text }}{% endfilter %}',
  '{% from "./lib.njk" import box, table, size %}{% if row %}{% call box(heading=row.name) %}{{ row.id + size }}{% endcall %}{% endif %}',
  '{% from "./lib.njk" import table %}{% call(r) table(rows) %}{{ r.name.length }}{% endcall %}',
  '{# @params r: Row, depth?: number #}{% macro tree(r, depth=0) %}{{ depth + 1 }}{{ tree(r.parent, depth + 1) if r.parent }}{{ later() }}{% endmacro %}{% macro later() %}{{ title }}{% endmacro %}',
  '{% if row %}{% include "./row.njk" %}{% include kind %}{% endif %}{% for row in rows %}{% include "ok/row" %}{% endfor %}',
  '{% include "absent.njk" ignore missing %}{% include "./plain.njk" %}',
  '{% extends "./layout.njk" %}{% set heading = "x" %}{% block item %}{{ super() }}{{ entry + 1 }}{{ lib.box("a") }}{{ heading.length }}{% endblock %}',
  '{{ "a" ~ (title or "") ~ html ~ 1 }}{{ "x" in rows }}{{ 7 // 2 ** 2 }}{{ "a" | replace(r/a/g, "b") }}{{ rows[0].id if rows[0] }}{{ html | trim }}',
  '{{ user.nickname if user }}',
  '{{ 3 | stars }}{{ brand.length }}{{ "x" | shorten(2) }}',
  '<a href="/about?x={{ 1 }}#content">.</a><a href="/robots.txt"></a><a href="//other.example/x"></a><a href="/{{ lang }}"></a><form method="post" action="/logout">',
  '<p class="btn-{{ 1 }} {{ "any" }} a-{{ title }}"><!-- <a class="old" href="/old"> -->{% raw %}<a href="/raw">{% endraw %}',
];

const support = {
  'server/site/models/member.ts': `import { User } from 'haxite';
export class Member extends User { get nickname(): string { return this.login; } }
`,
  'server/site/rows.ts': `export interface Row { id: number; name: string; parent: Row | null }
export type Shape = { kind: 'circle'; radius: number } | { kind: 'square'; side: number };
`,
  'server/site/index.ts': `import { defineSite, files } from 'haxite';
import { Site } from './site.js';

const filters = { stars: (count: number) => '*'.repeat(count), shorten: (text: string, to: number) => text.slice(0, to) };
const extensions = { cache: { tags: ['cache'], parse: () => undefined } };
const views = { filters, globals: { brand: 'Acme' }, extensions, roots: ['node_modules/widgets'] };
export default defineSite({ folder: import.meta.dirname, routes: Site, parts: [files()], views });
`,
  'node_modules/widgets/widget.njk':
    '{% macro widget(options) %}<p class="widget">{{ options.x }}{% endmacro %}',
  'node_modules/widgets/unused.njk': '{{ whatever }}',
  'views/haxite/error.njk': '{{ failure.titel }}',
  'views/ok/plain.njk': '{# @data { subtitle?: string } #}',
  'views/ok/row.njk':
    "{# @import { Row } from '../../server/site/rows.js' @data { row: Row } #}{% if row.parent %}{% set row = row.parent %}{% include './row.njk' %}{% endif %}",
  'views/ok/lib.njk': `{# @import { Row } from '../../server/site/rows.js' #}{# @data {} #}{% set size = 2 %}
{# @params heading: string, note?: string #}{% macro box(heading, note=none) %}{{ heading }}{{ note }}{{ caller() if caller }}{% endmacro %}
{# @params rows: Row[], caller: (row: Row) => unknown #}{% macro table(rows) %}{% for row in rows %}{{ caller(row) }}{% endfor %}{% endmacro %}`,
  'views/ok/layout.njk':
    '{# @data { heading: string } #}{% import "./lib.njk" as lib %}{% for entry in [1] %}{% block item %}{% endblock %}{% endfor %}',
  ...Object.fromEntries(valid.map((source, index) => [`views/ok/${index}.njk`, `${DATA}\n${source}`])),
};

/** By file: its source, and the one line that is printed about it. */
const special = {
  'bare.njk': ['{{ whatever.it.likes }}', '1:1: warning: This template is unchecked.'],
  'tag.njk': [
    '{# @data {} #}\n{% cache %}',
    '2:4: warning: This template is unchecked, and its pages run on the Nunjucks runtime, because it uses the tag {% cache %} of the extension "cache".',
  ],
  'library.njk': [
    '{# @data {} #}\n{% from "widget.njk" import widget %}{% call(x) widget({ a: 1 }, b=2) %}{{ x.y }}{% endcall %}',
    '2:9: warning: "widget.njk" is unchecked',
  ],
  'filter.njk': [
    '{# @data {} #}\n{{ "3" | stars }}',
    '2:4: The filter stars needs number, but is given string.',
  ],
  'caller.njk': [
    '{# @data {} #}{% from "ok/lib.njk" import table %}\n{% call(r) table([]) %}{{ r.nam }}{% endcall %}',
    '2:29: "r" has no property "nam". Did you mean "name"?',
  ],
  'parent.njk': [
    '{# @data {} #}\n{% extends "ok/layout.njk" %}',
    '2:12: ok/layout.njk needs "heading", which is not available here.',
  ],
  'pairs.njk': [
    "{# @data { all: Map<string, import('../../server/site/rows.js').Row> } #}\n{% for key, row in all %}{% include 'ok/row.njk' %}{% endfor %}",
    '2:37: ok/row.njk needs "row" to be Row, but here it is undefined.',
  ],
  'call.njk': [
    '{# @data {} #}{% macro m() %}{{ caller() }}{% endmacro %}{% set a = 1 %}\n{% for i in [1] %}{% call m() %}{{ a }}{{ i }}{{ loop.index }}{% endcall %}{% endfor %}',
    '2:50: Nunjucks hides "loop" from the body of a {% call %}',
  ],
  'super.njk': [
    '{# @data {} #}{% extends "shell.njk" %}\n{% block content %}{% block title %}{{ super() }}{% endblock %}{% endblock %}',
    '2:45: Nunjucks leaves super() empty in a nested block',
  ],
  'promise.njk': [
    '{# @data { n: Promise<number> } #}\r\n{{ n }}',
    '2:4: "n" is a promise. Await it in the handler.',
  ],
  'early.njk': ['\ufeff{# @data {} #}\n{{ x }}{% set x = 1 %}', '2:4: "x" has no value here.'],
  'params.njk': [
    '{# @data {} #}\n{# @params name: string, lable?: string #}{% macro m(name) %}{% endmacro %}',
    '2:26: "m" has no parameter "lable".',
  ],
  'page.fr.njk': [
    '{# @data { extra: string } #}',
    '1:10: This template needs "extra", which is not available in the template that it stands in for.',
  ],
};

describe('templates', () => {
  let printed;
  const about = (file) => printed.filter((line) => line.startsWith(`views/${file}:`));

  beforeAll(async () => {
    const files = Object.entries(special).map(([name, [source]]) => [`views/odd/${name}`, source]);
    site.write({ ...support, ...Object.fromEntries(files), 'views/odd/page.njk': '{# @data {} #}' });
    printed = await site.check({ strict: false });
  });

  it.each(valid)('accepts %s', (source) => {
    expect(about(`ok/${valid.indexOf(source)}.njk`)).toEqual([]);
  });

  it.each(Object.entries(special))('reports on %s', (name, [, line]) => {
    expect(about(`odd/${name}`)).toEqual([expect.stringContaining(`views/odd/${name}:${line}`)]);
  });

  it("gives a template that replaces the framework's the data of the original", () => {
    expect(about('haxite/error.njk')).toEqual([
      'views/haxite/error.njk:1:12: "failure" has no property "titel". Did you mean "title"?',
    ]);
  });

  it('reports nothing else', () => {
    expect(printed.filter((line) => !/^views\/(ok\/\d|odd\/|haxite\/)/.test(line))).toEqual([]);
  });

  it('makes errors of unchecked templates under --strict, and rewrites no types', async () => {
    const generated = join(site.root, '.haxite/types/views/ok/0.njk.ts');
    const before = statSync(generated).mtimeMs;
    expect(await site.check({ strict: true })).toEqual(printed.map((line) => line.replace('warning: ', '')));
    expect(statSync(generated).mtimeMs).toBe(before);
  });

  it('follows deleted templates, and restores generated files', async () => {
    const routes = join(site.root, '.haxite/types/routes.d.ts');
    const before = readFileSync(routes, 'utf8');
    rmSync(routes);
    for (const folder of ['views/odd', 'views/haxite']) rmSync(join(site.root, folder), { recursive: true });
    expect(await site.check()).toEqual([]);
    expect(readFileSync(routes, 'utf8')).toBe(before);
    expect(existsSync(join(site.root, '.haxite/types/views/odd/filter.njk.ts'))).toBe(false);
  });

  it('reports a declaration that is not TypeScript once, at its place', async () => {
    site.write({ 'views/garbled.njk': '{# @data {\n  a: string[;\n} #}{{ a }}' });
    expect(await site.check()).toEqual([
      expect.stringContaining('views/garbled.njk:2:13: In this declaration:'),
    ]);
  });
});
