import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const repository = join(import.meta.dirname, '../..');
const LANGUAGES = ['en', 'de', 'nl', 'sv', 'da', 'fi', 'el', 'hu', 'tr', 'bg'];
const PAGES_PER_SECTION = 10;
const range = (length) => Array.from({ length }, (_, index) => index);

const handler = (section, page) => `
  @get('/page${page}/:id', Query)
  page${page}(c: Context, args: Args<typeof Query>) {
    const rows: Row[] = [{ id: args.id, name: c.t.s${section}.p${page}.fallback, owner: null }];
    return c.render('s${section}/p${page}', { rows, heading: c.t.s${section}.p${page}.count({ count: rows.length }) });
  }`;

const controller = (section) => `import { get, type Args, type Context } from 'haxite';
import { z } from 'zod';
import type { Row } from './row.js';

const Query = z.object({ id: z.int(), search: z.string().optional() });

export class Section${section} {${range(PAGES_PER_SECTION)
  .map((page) => handler(section, page))
  .join('\n')}
}
`;

function template(section, page) {
  const t = `t.s${section}.p${page}`;
  return `{# @import { Row } from '../../server/site/row.js' #}
{# @data { rows: Row[]; heading: string } #}
{% extends "shell.njk" %}
{% from "parts.njk" import badge %}
{% block title %}{{ ${t}.title }}{% endblock %}
{% block content %}
<h1 class="{{ css.site.title }}">{{ heading }}</h1>
<p class="lead">{{ ${t}.lead }}</p>
<table class="{{ css.site.table }}">
  <tr><th>{{ ${t}.name }}</th><th>{{ ${t}.owner }}</th></tr>
  {% for row in rows %}
  <tr>
    <td><a href="{{ url('s${section}.page${(page + 1) % PAGES_PER_SECTION}', { id: row.id }) }}">{{ row.name | truncate(40) }}</a></td>
    <td>{% if row.owner %}{{ ${t}.by({ name: row.owner.name }) }}{% else %}{{ badge(${t}.nobody, tone='quiet') }}{% endif %}</td>
  </tr>
  {% else %}
  <tr><td>{{ ${t}.empty }}</td></tr>
  {% endfor %}
</table>
<a href="/s0/page0/1">{{ ${t}.back }}</a>
{% endblock %}
`;
}

/** Ten texts for each page. */
function texts(lang, page) {
  const plain = ['title', 'lead', 'name', 'owner', 'nobody', 'empty', 'back', 'fallback'];
  return {
    ...Object.fromEntries(plain.map((id) => [id, `The ${id} of page ${page}, in ${lang}`])),
    by: `By {name}, on page ${page} in ${lang}`,
    count: `{count, plural, one {# row} other {# rows}} on page ${page} in ${lang}`,
  };
}

/** Writes a site of `pages` routes and templates, with the built package installed as a user would have it. */
export function generateSite(root, pages) {
  const sections = range(pages / PAGES_PER_SECTION);
  const { compilerOptions } = JSON.parse(readFileSync(join(repository, 'tsconfig.json'), 'utf8'));
  const files = {
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({
      compilerOptions: { ...compilerOptions, customConditions: [] },
      include: ['server', '.haxite/types/**/*'],
    }),
    'server/site/row.ts':
      'export interface Row { id: number; name: string; owner: { name: string } | null }\n',
    'server/site/index.ts': `import { defineSite, mount } from 'haxite';
${sections.map((section) => `import { Section${section} } from './s${section}.js';`).join('\n')}

class Site {
${sections.map((section) => `  s${section} = mount(Section${section});`).join('\n')}
}

export default defineSite({ folder: import.meta.dirname, routes: Site });
`,
    'styles/base.scss': '.lead { font-size: 1.2em; }\n',
    'styles/site.module.scss': '.title { margin: 0; }\n.table { width: 100%; }\n.badge { padding: 0 1ch; }\n',
    'views/shell.njk': `{# @data {} #}<!doctype html>
<html lang="{{ lang }}"><title>{% block title %}{% endblock %}</title><link rel="stylesheet" href="{{ asset('site.css') }}">
{% block content %}{% endblock %}</html>
`,
    'views/parts.njk': `{# @data {} #}{# @params label: string, tone?: 'loud' | 'quiet' #}
{% macro badge(label, tone='loud') %}<span class="{{ css.site.badge }}" data-tone="{{ tone }}">{{ label }}</span>{% endmacro %}
`,
  };
  for (const section of sections) {
    files[`server/site/s${section}.ts`] = controller(section);
    for (const page of range(PAGES_PER_SECTION))
      files[`views/s${section}/p${page}.njk`] = template(section, page);
  }
  for (const lang of LANGUAGES) {
    const ofSection = (section) =>
      Object.fromEntries(
        range(PAGES_PER_SECTION).map((page) => [`p${page}`, texts(lang, `${section}.${page}`)]),
      );
    files[`locales/${lang}.json`] = JSON.stringify(
      Object.fromEntries(sections.map((section) => [`s${section}`, ofSection(section)])),
      null,
      2,
    );
  }
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }

  for (const name of ['package.json', 'bin', 'lib']) {
    cpSync(join(repository, name), join(root, 'node_modules/haxite', name), { recursive: true });
  }
  for (const name of readdirSync(join(repository, 'node_modules')).filter((each) => !each.startsWith('.'))) {
    symlinkSync(join(repository, 'node_modules', name), join(root, 'node_modules', name), 'junction');
  }
}
