const DATA = `{# @import { Item } from '../../server/site/items.js' #}{# @data {
  items: Item[]; some?: Item[]; item: Item; maybe?: Item; names: string[]; last?: string; bio: string | null; id: number;
  kind: 'a' | 'b'; page: 'list' | 'write'; map: Map<string, number>; set: Set<string>; from: Date; to: Date;
  media: ({ image: string } | { video: string })[]; prices: { price: string }[];
} #}`;

/** A template with that data. `‸` marks where a mistake must be reported. */
export const templateOf = (source) => `${DATA}\n${source.replace('‸', '')}`;

export const support = {
  'server/site/items.ts': `import { get, post, type Context } from 'haxite';
import { z } from 'zod';

export interface Item { name: string; price: number; note?: string; owner: { login: string }; tags: string[] }

export class Items {
  @post('/', z.object({ nickname: z.string(), rows: z.array(z.object({ qty: z.int() })) }))
  save(c: Context) {
    return c.render('parts/page.html', { title: 'Saved' });
  }

  @get('/')
  spread(c: Context) {
    const [bookmark, plain] = [{ title: 'Docs', url: 'https://example.org' }, { title: 'Docs', extra: 1 }];
    c.render('parts/titled', plain);
    c.render('about', { unused: 1 });
    return c.render('parts/titled', bookmark);
  }
}
`,
  'views/parts/titled.njk': '{# @data { title: string } #}{% extends "shell.njk" %}',
  'views/parts/page.html': '{# @data { title: string } #}{{ title }}',
  'views/parts/a.njk': '{# @data {} #}{{ t.skip }}',
  'views/parts/b.njk': '{# @data { id: number } #}{{ user.login if user }}',
  'views/parts/icon.svg': '<svg></svg>',
  'views/parts/greeting.njk': '{# @data {} #}{{ user.login if user }}',
  'views/parts/outer.njk': '{# @data {} #}{% include "./greeting.njk" %}',
  'views/parts/card.njk': '{# @data { user: { login: string } } #}{{ user.login }}',
  'views/parts/member.njk': "{# @data { user: import('haxite').User } #}{% include './greeting.njk' %}",
  'views/parts/tree.njk':
    '{# @data { id: number } #}{% if id > 0 %}{% set id = id - 1 %}{% include "./tree.njk" %}{% endif %}',
  'views/parts/lib.njk': `{# @data {} #}{% macro box(wide=false) %}{{ caller() }}{% endmacro %}{% macro rule() %}<hr>{% endmacro %}
{% macro either() %}{{ caller() if caller }}{% endmacro %}{% macro each() %}{{ caller(1) }}{% endmacro %}
{% macro badge(text='new', size=1) %}{{ text | upper }}{{ size + 1 }}{% endmacro %}{% macro who() %}{{ user.login if user }}{% endmacro %}`,
  'locales/rules.en.json': JSON.stringify({ rules: { is_a: 'A', is_b: 'B' } }),
  'locales/rules.fr.json': JSON.stringify({ rules: { is_a: 'A', is_b: 'B' } }),
};

const lib = '{% import "parts/lib.njk" as lib %}';

export const idioms = [
  '{% include "parts/" + kind + ".njk" %}{% include "parts/" ~ kind %}{% set name = "parts/" ~ kind %}{% include name %}',
  "{{ t.rules['is_' + kind] }}{{ t.rules['is_' ~ kind] }}{{ url('blog.' + page) }}",
  '{% if items.length > 0 %}{{ items[0].name }}{% endif %}{% if items | length %}{{ (items | first).name }}{% endif %}',
  '{% if items.length == 0 %}-{% else %}{{ items[items.length - 1].name }}{% endif %}{{ items[1].name if items.length >= 2 }}',
  '{% if not items.length %}-{% elif id %}{{ "a" ~ (names | last) if names.length }}{{ items[0].name }}{% endif %}{{ items.length and items[0].name }}',
  '{% if some | length > 0 %}{{ some[0].name }}{{ some | join(",", "name") }}{% endif %}{% if some.length %}{{ some[0].name }}{% endif %}',
  '{{ user.login | default("x") }}{{ user.login or "x" }}{{ maybe.owner.login | d("x") | trim }}{{ items[0].name or "x" }}',
  '{% if user.level >= 10 %}{{ user.login }}{% endif %}{% if maybe.note %}{{ maybe.note | trim }}{% endif %}{{ maybe.name if maybe.name == "a" }}',
  '{% if maybe.note is defined %}{{ maybe.note | trim }}{% endif %}',
  '{% for i in items | selectattr("note") %}{{ i.note | trim }}{% endfor %}{% for n in [last, bio] | select %}{{ n | trim }}{% endfor %}',
  "{% for to, label in [['home', t.menu.home], ['about', t.menu.about]] %}{{ url(to) }}{{ label | trim }}{% endfor %}",
  "{% set menu = [['home', 1], ['about', 2]] %}{% for to, n in menu %}{{ url(to) }}{{ n * 2 }}{% endfor %}",
  "{% for a, b in [['x', id]] %}{% set b = 'x' %}{{ b }}{% endfor %}",
  '{% for i in range(items | length) %}{{ items[i].name }}{% endfor %}{% for n in names %}{{ names[loop.index0] | trim }}{% endfor %}',
  "{{ item.note | trim if 'note' in item }}{{ id == '1' }}",
  '{# @params extra?: Record<string, string> #}{% macro m(extra={}) %}{{ extra.a }}{% endmacro %}{{ m({}) }}',
  '{{ params.cat == id }}{{ id != params.cat }}{{ params.page == 1 }}{{ last | trim if item.name == last }}',
  "{{ url('blog.list', { page: params.page }) }}",
  '{% if from < to %}{{ (to - from) / 1000 }}{% endif %}',
  "{% for m in media %}{% if 'image' in m %}{{ m.image }}{% else %}{{ m.video }}{% endif %}{{ m.image if 'video' not in m }}{% endfor %}",
  "{{ names | join if 'length' not in names }}{{ item.name | trim if 'link' not in item.name }}{{ item.name if 'name' not in item }}",
  `${lib}{{ lib.badge() }}{{ lib.badge(id, size=2) }}{% call lib.box(wide=true) %}{% endcall %}{{ lib.either() }}{% call lib.either() %}{% endcall %}`,
  '{% set picked = [] %}{% for i in items %}{% if not picked.includes(i) %}{% set _ = picked.push(i) %}{% endif %}{% endfor %}{% for p in picked %}{{ p.name }}{% endfor %}',
  '{% set all = [] %}{% for i in items %}{% set all = all.concat(i.tags) %}{% endfor %}{{ all | join }}{% for i in some or [] %}{{ i.name }}{% endfor %}',
  '{{ items | sort(attribute="owner.login") | join(",", "name") }}{{ items | sort(false, true, "tags.0") | sum("price") }}{{ [1, 2] | select("odd") | sum }}',
  '{% for login, group in items | groupby("owner.login") | dictsort %}{{ login }}{% endfor %}{{ map | length }}{{ { a: id } | urlencode }}',
  '{{ bio | default("x", true) }}{{ bio | default("") }}{{ bio | safe }}{{ "a" ~ (last or "") + id }}{{ "a" + last if last }}',
  '{{ id | number({ style: "currency", currency: "EUR" }) }}{{ from | date({ dateStyle: "long", timeZone: "UTC" }) }}{{ "2026-01-02" | date }}',
  '{% if some %}{{ some | length }}{% endif %}{% if names | length %}{% endif %}',
  `<form method="post" action="{{ url('items.save') }}"><input name="nickname">{{ errors.nickname }}{{ errors['rows.0.qty'] }}</form>`,
  '{{ errors.login }}{% for errors in [{ any: 1 }] %}{{ errors.any }}{% endfor %}',
  '{% for user in [item.owner] %}{% include "parts/card.njk" %}{% endfor %}{% if user %}{% include "parts/member.njk" %}{% endif %}',
  `{% set user = 1 %}${lib}{{ lib.who() }}{% include "parts/icon.svg" %}{% include "parts/tree.njk" %}`,
  '{% extends "shell.njk" %}<!-- a note -->{% set x %}a{% endset %}{% block content %}{% set url = 1 %}{{ url }}{{ x }}{% endblock %}',
];

const hides = (name) => `reads the global "${name}", which a variable of this template hides.`;

/** Mistakes that a released site builds with. */
export const warnings = [
  ['{% extends ‸"shell.njk" %}{% set url = "x" %}', hides('url')],
  ['{% for user in items %}{% include ‸"parts/outer.njk" %}{% endfor %}', hides('user')],
  [
    '{# @params user: string #}{% macro m(user) %}{% include ‸"parts/greeting.njk" %}{% endmacro %}',
    hides('user'),
  ],
  ['{% for user in items %}{% include ‸"parts/" ~ kind %}{% endfor %}', hides('user')],
  ['{% set user = 1 %}{% import ‸"parts/lib.njk" as lib with context %}', hides('user')],
  [
    `<form method="post" action="{{ url('items.save') }}"><input name="nickname">{{ errors.‸title }}</form>`,
    'No form here has a field "title"',
  ],
  ['{{ errors.‸nicknme }}', 'Did you mean "nickname"?'],
  ['{{ "Dear " + ‸last }}', '"last" may be missing, and would be joined as the word undefined.'],
  ['{{ ‸bio ~ "!" }}', '"bio" may be null, which would be joined as the word null.'],
  ['{{ "a" + ‸item }}', '"item" is an object'],
  ['{{ ‸items | join(", ") }}', '"items" would be joined as [object Object].'],
  ['{{ ‸items | join(", ", "owner") }}', '"items" would be joined as [object Object].'],
  ['{{ ‸t.menu | safe }}', '"t.menu" is an object'],
  ['{{ ‸t.blog.comments | escape }}', '"t.blog.comments" needs its arguments'],
  ['{{ ‸item | string }}', '"item" is an object'],
  ['{{ names | select(‸"od") | join }}', 'Did you mean "odd"?'],
  ['{{ names | reject(‸"evn") | join }}', 'Did you mean "even"?'],
  ['{{ items | sort(‸attribute="owner.logn") | length }}', 'Did you mean "owner.login"?'],
  ['{{ items | groupby(‸"owner.logn") | length }}', 'Did you mean "owner.login"?'],
  ['{{ ‸map | dictsort | length }}', '"map" is not a plain object'],
  ['{{ ‸set | list | length }}', '"set" is not a plain object'],
  ['{{ ‸from | length }}', '"from" is not a plain object'],
  ['{{ ‸{ q: last } | urlencode }}', 'would be spelt out in the address'],
  ['{{ "a" in ‸set }}', '"set" is a Map or a Set'],
  ['{{ ‸prices | sum("price") }}', '"prices" has items that may not be numbers'],
  ['{{ ‸bio | default("x") }}', '"bio" may be null, which the filter default leaves'],
  ['{{ ‸"20/12/2026" | date }}', 'is not a date in the form'],
  ['{{ from | date(‸{ dateStyle: "long", hour: "numeric" }) }}', 'mixes dateStyle or timeStyle'],
  ['{{ 5 | number(‸{ style: "currency" }) }}', 'also needs the option currency'],
  ['{{ "some" if ‸map else "none" }}', '"map" is true even when it is empty.'],
  ['{{ ‸items | groupby("note") | length }}', 'would be grouped by a property'],
  [
    '{% set all = { list: [] } %}{% set _ = all.list.push(‸id) %}',
    'What is added to this empty list cannot be checked.',
  ],
  ['{% if not ‸names %}{% endif %}', '"names" is true even when it is empty.'],
  [
    '{% set picked = [] %}{% for i in items %}{% set _ = picked.push(i) %}{% endfor %}{% for p in picked %}{{ p.‸nmae }}{% endfor %}',
    '"p" has no property "nmae". Did you mean "name"?',
  ],
  [
    '{% set all = [] %}{% set all = all.concat(items) %}{% for p in all %}{{ p.‸nmae }}{% endfor %}',
    '"p" has no property "nmae".',
  ],
  ['{% set empty = {} %}{{ ‸empty.a }}', '"empty.a" has no value here.'],
  ['{% macro m(text="a") %}{{ text.‸lenght }}{% endmacro %}', 'Did you mean "length"?'],
  [`${lib}{{ lib.badge(‸item) }}`, 'lib.badge needs string'],
  [`${lib}{% call(‸n) lib.each() %}{{ n.x }}{% endcall %}`, '"lib.each" does not say what it gives its body'],
  [`${lib}{{ ‸lib.box() }}`, 'uses caller(), so it needs a body.'],
  [`${lib}{{ ‸lib.box(wide=true) | trim }}`, 'uses caller(), so it needs a body.'],
  [`${lib}{% call ‸lib.rule() %}lost{% endcall %}`, 'never uses caller()'],
  ['{% extends "shell.njk" %} ‸<h1>Lost</h1>', 'This is never shown'],
  ['{% extends "shell.njk" %}{% if id %}{% include ‸"parts/a.njk" %}{% endif %}', 'This is never shown'],
  ['{% block ‸content %}x{% endblock %}', 'Is {% extends "shell.njk" %} missing?'],
];

/** Mistakes beside the idioms, which stay errors. */
export const errors = [
  ['{% include ‸"parts/x" + kind %}', "may not be a template's name"],
  ['{% set id = "1" %}{% include ‸"parts/" ~ kind %}', 'needs "id" to be number'],
  ['{{ (‸item.name * id) | number }}', '"item.name" is not a number'],
  ["{{ ‸t.rules['was_' + kind] }}", 'may not exist'],
  ["{{ url(‸'blog.' + kind) }}", 'url needs a name that the compiler knows'],
  ['{% if items.length > 0 %}{{ ‸items[1].name }}{% endif %}', '"items[1]" may be undefined.'],
  ['{% if items.length %}{% else %}{{ ‸items[0].name }}{% endif %}', '"items[0]" may be undefined.'],
  [
    '{% if items.length %}{% set items = some or [item] %}{{ ‸items[0].name }}{% endif %}',
    'may be undefined.',
  ],
  ['{% if ‸user.level < 10 %}{% endif %}', '"user" may be null.'],
  ['{{ user.‸logn or "x" }}', '"user" has no property "logn". Did you mean "login"?'],
  ['{% if ‸maybe.tags.includes("a") %}{% endif %}', '"maybe" may be undefined.'],
  ['{{ ‸(items | first).name }}', 'may be undefined.'],
  ['{% for n in names %}{% set ‸n = 1 %}{% endfor %}', '"n" keeps the type that its loop or macro gives it'],
  [
    '{% for i in items %}{% for n in names %}{{ ‸items[loop.index0].name }}{% endfor %}{% endfor %}',
    'may be undefined.',
  ],
  ['{{ ‸prénom }}', 'There is no variable "prénom".'],
  ["{{ t.rules[‸'is-a'] }}", 'There is no text "rules.is-a". Did you mean "is_a"?'],
  ['{{ ‸kind == id }}', 'always gives the same answer'],
  ['{{ ‸item == id }}', 'always gives the same answer, as Item is never number'],
  ['{{ item.‸nme == id }}', '"item" has no property "nme".'],
  ['{{ "a" ~ ‸item }}', '"item" is an object'],
  ['{{ ‸item + 1 }}', 'This operator cannot be used between Item and'],
  ['{{ ‸item.name - 1 }}', '"item.name" is not a number'],
  ['{{ ‸from > "a" }}', 'This operator cannot be used between Date and'],
  ['{{ id | number({ ‸stlye: "percent" }) }}', 'takes no "stlye". Did you mean "style"?'],
  ['{{ items | sort(‸attribute="nme") | length }}', 'Did you mean "name"?'],
  ['{% switch kind %}{% case ‸"c" %}x{% endswitch %}', 'This case is never taken'],
  ['{{ { a: 1, ‸a: 2 }.a }}', 'This key is given twice.'],
  ['{{ range(‸"a") | join }}', 'range'],
  [`${lib}{{ ‸lib.badge(1, 2, 3, size=1) }}`, 'lib.badge has too many arguments.'],
  [`${lib}{{ ‸lib }}`, '"lib" is an object'],
  [`${lib}{{ ‸lib.badge | round }}`, 'The filter round needs number, but is given a function.'],
];

/** Whole files: each with the start of the one line that is printed about it. */
export const files = {
  'views/odd/profile.njk': [
    '{# @data { user: import("haxite").User } #}{% extends "shell.njk" %}',
    `1:55: warning: "shell.njk" ${hides('user')}`,
  ],
  'views/odd/hours.njk': [
    '{# @data { info: string } #}{% extends "shell.njk" %}',
    `1:40: warning: "shell.njk" ${hides('info')}`,
  ],
  'views/odd/ping.njk': [
    '{# @data {} #}{% include "./pong.njk" %}{% include "./row.html" %}',
    '1:26: warning: "odd/pong.njk" always leads back',
  ],
  'views/odd/pong.njk': [
    '{# @data {} #}{% block a %}{% include "./ping.njk" %}{% endblock %}.',
    '1:39: warning: "odd/ping.njk" always leads back',
  ],
  'views/odd/row.html': ['{{ anything }}', '1:1: warning: This template is unchecked.'],
  'views/odd/mail.txt': [
    '{# @data { name: string } #}{{ nmae }}',
    '1:32: warning: There is no variable "nmae".',
  ],
  'views/odd/empty.njk': ['{# @data {} #}{{ t[] }}', '1:19: These brackets are empty.'],
  'views/odd/bare.njk': ['{# @data {} #}{{ 1 + ..name }}', '1:23: Syntax error: a value is missing'],
  'views/odd/broken.html': ['{% if a %}', '1:4: warning: This {% if %} is never closed'],
};

/** Generated code, and the compiler's own terms. */
export const jargon =
  /\$|\bh\.|~[a-z]|haxite( warns)?:|named\d|assignable|overload|\bkeyof\b|import\(|SafeString|\bTS\d|\b(Scope|Data\d|never\[)/;
