// Compares compiled templates with Nunjucks. Run `npm run build`, then `node bench/render.js`.
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import nunjucks from 'nunjucks';
import { loadViews } from '../lib/views/public.js';
import { median } from './median.js';

const ROUNDS = 15;
const ROUND_MICROSECONDS = 150_000;

const templates = {
  'layout.njk': `<!doctype html>
<html lang="{{ lang }}">
<head><meta charset="utf-8"><title>{% block title %}{% endblock %} · {{ t.site }}</title></head>
<body>
<nav>{% for link in menu %}<a href="{{ link.href }}"{% if link.href == uri %} aria-current="page"{% endif %}>{{ link.label }}</a>{% endfor %}</nav>
{% if user %}<p>{{ t.hello }} {{ user.login }}</p>{% endif %}
<main>{% block content %}{% endblock %}</main>
</body>
</html>`,
  'rows.njk': `{% extends "layout.njk" %}
{% block title %}{{ t.title }}{% endblock %}
{% block content %}<table>
{% for row in rows %}<tr><td>{{ row.id }}</td><td>{{ row.name }}</td><td>{{ row.note }}</td><td>{% if row.open %}{{ t.open }}{% else %}{{ t.closed }}{% endif %}</td></tr>
{% endfor %}</table>{% endblock %}`,
  'parts.njk': `{% macro cell(value, kind='text') %}<td class="{{ kind }}">{{ value }}</td>{% endmacro %}`,
  'row.njk': `<tr>{{ cell(loop.index, kind='number') }}{{ cell(row.name | upper) }}{{ cell(row.note) }}</tr>`,
  'composed.njk': `{% extends "layout.njk" %}{% from "parts.njk" import cell %}
{% block content %}<table>{% for row in rows %}{% include "row.njk" %}{% endfor %}</table>{% endblock %}`,
  'component.njk': `{% from "govuk/components/radios/macro.njk" import govukRadios %}{{ govukRadios(radios) }}`,
};

const library = join(import.meta.dirname, '../node_modules/govuk-frontend/dist');
const { fixtures } = JSON.parse(readFileSync(join(library, 'govuk/components/radios/fixtures.json'), 'utf8'));
const data = {
  lang: 'en',
  uri: '/rows',
  user: { login: 'ann' },
  t: { site: 'Shop', hello: 'Hello', title: 'Orders & returns', open: 'Open', closed: 'Closed' },
  menu: ['home', 'rows', 'about', 'account'].map((name) => ({ href: `/${name}`, label: name })),
  rows: Array.from({ length: 20 }, (_, id) => ({
    id,
    name: `Customer number ${id}`,
    note: `<b>"${id}" & more</b>, with a few plain words`,
    open: id % 3 === 0,
  })),
  radios: fixtures[0].options,
};

const folder = mkdtempSync(join(tmpdir(), 'haxite-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
for (const [name, source] of Object.entries(templates)) writeFileSync(join(folder, name), source);
const roots = [folder, library];
const views = await loadViews({ roots });
const peer = new nunjucks.Environment(new nunjucks.FileSystemLoader(roots));

/** CPU time for one page. Reading a character makes the engine join the pieces, which it otherwise puts off. */
function microseconds(render) {
  const start = process.cpuUsage();
  for (let pages = 100; ; pages += 100) {
    for (let index = 0; index < 100; index++) assert.ok(render().charCodeAt(1) > 0);
    const { user, system } = process.cpuUsage(start);
    if (user + system > ROUND_MICROSECONDS) return (user + system) / pages;
  }
}

const pages = {
  'a layout with 20 rows': 'rows.njk',
  'the same with an include and macros in each row': 'composed.njk',
  'a GOV.UK Frontend component': 'component.njk',
};
const results = {};
for (const [title, name] of Object.entries(pages)) {
  const contenders = [() => peer.render(name, data), () => views.render(name, data)];
  assert.equal(contenders[1](), contenders[0]());
  const rounds = Array.from({ length: ROUNDS + 2 }, () => contenders.map(microseconds)).slice(2);
  results[title] = {
    'Nunjucks µs': +median(rounds.map(([theirs]) => theirs)).toFixed(1),
    'Haxite µs': +median(rounds.map(([, ours]) => ours)).toFixed(1),
    'times as fast': +median(rounds.map(([theirs, ours]) => theirs / ours)).toFixed(2),
  };
}
console.table(results);
