import nunjucks from 'nunjucks';
import { expect, it } from 'vitest';
import { loadViews } from '../../../server/haxite/views/index.js';
import { tempFolder } from '../../support/folders.js';

const support = {
  'empty.njk': '',
  'base.njk': '<{% block a %}base{% endblock %}|{% block b %}{{ x }}{% endblock %}>',
  'child.njk': '{% extends "base.njk" %}{% block a %}{{ super() }}{{ i }}{% endblock %}',
  'lib.njk':
    '{% set v = x %}{% macro m() %}({{ x }}{{ caller() if caller }}){% endmacro %}{% macro outer() %}{% import "lib.njk" as l %}{{ l.m() }}{% endmacro %}',
  'heir.njk': '{% extends "lib.njk" %}{% set own = 1 %}',
  'bump.njk': '{% for i in [1] %}{% set n = n + 1 %}{% endfor %}',
};
const data = () => ({ x: '<x>', rows: [{ items: [1] }, {}], fn: { name: 'n', call: () => 'called' } });

// What the random templates seldom or never reach.
it.each([
  '{% for row in rows %}{% for i in row.items %}{{ i }}{% else %}none{% endfor %}{% endfor %}',
  '{% for row in rows %}{% include "empty.njk" %}{% for i in row.items %}{{ i }}{% else %}none{% endfor %}{% endfor %}',
  '{% for row in rows %}{% if true %}{% include "empty.njk" %}{% endif %}{% for i in row.items %}{{ i }}{% else %}none{% endfor %}{% endfor %}',
  '{% if x %}{% extends "base.njk" %}{% endif %}{% block a %}own{% endblock %}',
  '{% if not x %}{% extends "base.njk" %}{% endif %}text {% block a %}own{% endblock %}',
  '{% block a %}before{% endblock %}{% extends "base.njk" if x else "empty.njk" %}{% set x = 2 %}',
  '{% for i in [1, 2] %}{% include "child.njk" %}{% endfor %}',
  '{% for x in [1, 2] %}{% import "lib.njk" as l with context %}{{ l.v }}{{ l.m() }}{% endfor %}{{ l.v }}',
  '{% import "lib.njk" as l with context %}{% set x = "later" %}{{ l.m() }}{{ l.outer() }}',
  '{% block a %}{% from "lib.njk" import m %}{% endblock %}{% block b %}{{ m() }}{% endblock %}',
  '{% import "heir.njk" as h %}{{ h.own }}{{ h.m() }}',
  '{% from "lib.njk" import m %}{% macro wrap() %}{% call m() %}[{{ caller() }}]{% endcall %}{% endmacro %}{{ wrap(caller=m) }}',
  '{% set n = 1 %}{% include "bump.njk" %}{% macro show() %}{{ n }}{% endmacro %}{{ n }}{{ show() }}',
  '{% macro down(n) %}{{ n }}{{ down(n - 1) if n }}{% endmacro %}{{ down(3) }}',
  '{% macro m(a, b=a ~ "!") %}{{ a }}{{ b }}{% endmacro %}{{ m(1) }}{{ m(b=2, a=3) }}{{ m(1, 2, 3) }}{{ m(1, a=5) }}',
  '{% for a, b, c in [[1, 2, 3]] %}{{ a + b + c }}{% endfor %}{% for a in { length: 2, "0": "z" } %}{{ a }}{% endfor %}',
  '{% for a in [1, 2] %}{% set outer = loop %}{% for b in [1] %}{{ outer.index }}{{ loop | dump }}{% endfor %}{% endfor %}',
  '{{ fn.call() }}{{ "a b".split(" ").length }}{{ (1.5).toFixed(2) }}{{ r/^</.test(x) }}{{ (1, 2) }}{{ constructor.name }}',
  '{% asyncEach row in rows %}{{ loop.index }}{% endeach %}{% ifAsync x %}!{% endif %}',
])('renders %s as Nunjucks does', async (source) => {
  const root = tempFolder({ ...support, 'page.njk': source });
  const expected = new nunjucks.Environment(new nunjucks.FileSystemLoader(root)).render('page.njk', data());
  expect((await loadViews({ roots: [root] })).render('page', data())).toBe(expected);
});
