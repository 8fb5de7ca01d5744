/** Routes, styles, scripts and texts for the cases to get right and wrong. */
export const support = {
  'server/site/shop.ts': `import { defineMetadata, get, level, post, put, rateLimit, type Context } from 'haxite';
import { z } from 'zod';

export interface Row { state: 'ok' | 'bad'; tone: 'ok' | null; site: string | null; name: string }

const Order = z.object({
  name: z.string(),
  size: z.enum(['s', 'm']).optional(),
  gift: z.boolean(),
  tags: z.array(z.string()),
  to: z.object({ zip: z.string() }).optional(),
  rows: z.array(z.object({ qty: z.int() })),
});
const Title = z.object({ title: z.string() });
const weekday = defineMetadata({ name: 'weekday', on: ['method'], guard: () => (c) => (Date.now() ? undefined : c.refuse(404)) });
const staff = defineMetadata({ name: 'staff', on: ['method'], guard: () => (c) => (c.user ? undefined : c.refuse(401)) });
const gone = '/gone';
const nameOf = (c: Context) => c.member.login;
void [level, rateLimit, weekday, staff, gone, nameOf];

export class Shop {
  @get('/') list(c: Context) { return c.render('shop/list'); }
  @post('/', Order) order(c: Context) { return c.json(1); }
  @get('/find', z.object({ q: z.string(), page: z.int().min(1).default(1) })) find(c: Context) { return c.json(1); }
  @post('/photo', z.object({ photo: z.file() }), { form: 'list' }) photo(c: Context) { return c.json(1); }
  @post('/move', z.object({ to: z.object({ zip: z.string(), city: z.string() }) }), { form: 'list' }) move(c: Context) { return c.json(1); }
  @post('/rate', Title, { form: 'find' }) rate(c: Context) { return c.json(1); }
  @post('/note', Title) note(c: Context) { return c.json(1); }
  @post('/any', z.looseObject({})) any(c: Context) { return c.json(1); }
  @put('/item/:id', z.object({ id: z.int() })) replace(c: Context) { return c.json(1); }
  @get('/files/*', z.object({ '*': z.string() })) file(c: Context) { return c.json(1); }
  @get() here(c: Context) { return c.render('shop/here'); }
  @get('/mail') async mail(c: Context) { return c.send(await c.app.render('shop/mail')); }
// handlers
}
`,
  'views/shop/list.njk':
    '{# @data {} #}{% extends "shell.njk" %}{% block content %}<h2 id="prices">{{ errors.whole }}</h2>{% endblock %}',
  'views/shop/mail.njk':
    '{# @data {} #}<html><style>.mail { margin: 0 }</style><p class="mail" style="color: red">',
  'views/shop/feed.xml.njk': '{# @data {} #}<feed><style>a{}</style><link href="/about"/></feed>',
  'views/shop/label.njk': '{# @data {} #}<label for="elsewhere">x</label>',
  'views/shop/frame.njk':
    '{# @data {} #}{% extends "shell.njk" %}{% block content %}<form method="post" action="/shop">{% block fields %}{% endblock %}</form>{% endblock %}',
  'views/shop/framed.njk':
    '{# @data {} #}{% extends "shop/frame.njk" %}{% block fields %}<input name="name">{% endblock %}',
  'views/shop/macros.njk': `{# @data {} #}
{# @params name: string, type?: string #}{% macro field(name, type='text') %}<label for="{{ name }}">x</label><input id="{{ name }}" name="{{ name }}" type="{{ type }}">{% endmacro %}
{# @params href: string #}{% macro link(href) %}<a href="{{ href }}">x</a>{% endmacro %}
{# @params action: string #}{% macro post(action) %}<form method="post" action="{{ action }}">{{ caller() }}</form>{% endmacro %}`,
  'styles/shop.scss':
    '.pill-ok, .on, .off, .sm\\:wide { margin: 0 }\n[class^="icon-"] { margin: 0 }\n.hook { /* For a tool. */ }\n',
  'styles/shop.module.scss': '#banner { margin: 0 }\n',
  'assets/shop.ts':
    "const open = 'is-open';\ndocument.querySelector('ul > .js-menu')?.classList.toggle(open);\ndocument.body.id = 'made';\nexport const word = 'plainword';\n",
  'public/extra.css': '.extra { margin: 0 }\n',
  'public/img/a.png': '',
  'locales/shop.xml': `<texts>
<t id="shop.terms"><en>See <a id="terms" href="/about">this</a></en><fr>Voir <a id="terms" href="/about">ceci</a></fr></t>
</texts>`,
};

/** The content of a page, with ‸ where it must be reported, and a part of the message. */
export const wrongPages = [
  // Links
  [`{% set to = '‸/fr/abuot' %}<a href="{{ to }}">`, 'Nothing answers /fr/abuot.'],
  [`{% set to = '‸/de/about' %}<a href="{{ to }}">`, 'Nothing answers /de/about.'],
  [`{% set to = '‸/fr/robots.txt' %}<a href="{{ to }}">`, 'Nothing answers /fr/robots.txt.'],
  [`{% set to = '‸/fr/blog/first' %}<a href="{{ to }}">`, 'must be a number'],
  [`<a href="{{ ‸url('auth.logout') }}">`, '/logout answers POST, but this sends GET.'],
  [`<form method="post" action="{{ ‸url('about') }}"></form>`, '/about answers GET, but this sends POST.'],
  [`<form method="post" action="{{ ‸url('shop.replace', { id: 1 }) }}"></form>`, 'answers PUT'],
  [`{% set to = ‸url('auth.logout') %}<a href="{{ to }}">`, 'answers POST'],
  [`{% for to in ['/about', '‸/abuot'] %}<a href="{{ to }}">{% endfor %}`, 'Did you mean "/about"?'],
  [`{{ link('‸/abuot') }}`, 'Nothing answers /abuot.'],
  [`<a href="{{ '/about' if user else '‸/logn' }}">`, 'Nothing answers /logn.'],
  [`<a href="{% if user %}/account{% elif info %}‸/logn{% else %}/{% endif %}">`, 'Nothing answers /logn.'],
  [`<a {% if user %}href="/account"{% else %}href="‸/logn"{% endif %}>`, 'Nothing answers /logn.'],
  [
    `{% switch row.name %}{% case 'a' %}{% case 'b' %}<a href="‸/b{{ '/' }}">{% endswitch %}`,
    'Nothing answers /b.',
  ],
  [`<a href="‸/blog/{{ row.name }}/eidt">`, 'Did you mean "/blog/:id/edit"?'],
  [`<a href="{{ ‸url('blog.post', { id: 1 }) }}/eidt">`, 'Nothing answers /blog/…/eidt.'],
  [`<a href="‸/blog/archive">`, '"id" must be a number, and not "archive"'],
  [`<a href="‸/shop/find">`, 'GET /shop/find needs "q"'],
  [`<a href="‸/shop/find?q=a&amp;pgae=2">`, 'takes no "pgae". Did you mean "page"?'],
  [`<a href="‸/shop/find?q=a&page=0">`, 'must be at least 1'],
  [`<img alt="" srcset="/img/a.png 1x, ‸/img/b.png 2x">`, 'Nothing answers /img/b.png.'],
  [`<button hx-post="‸/about">`, 'answers GET, but this sends POST.'],
  [`<form method="post" action="/logout"><button formaction="‸/about"></button></form>`, 'answers GET'],
  [`<meta http-equiv="refresh" content="5; url=‸/abuot">`, 'Nothing answers /abuot.'],
  [`<a href="{{ ‸row.site }}">`, 'may be absent'],
  // Forms
  [
    `<form method="post" action="/shop"><input name="name"><input name="‸szie"></form>`,
    'Did you mean "size"?',
  ],
  [`{% call post('/shop') %}{{ field('‸nmae') }}{% endcall %}`, 'has no "nmae"'],
  [
    `<form method="post" action="/shop"><input name="name"><input name="‸rows[{{ row.name }}][qyt]"></form>`,
    'Did you mean "qty"?',
  ],
  [
    `<form id="f" method="post" action="/shop"><input name="name"></form><input form="f" name="‸gfit">`,
    'has no "gfit"',
  ],
  [`<form hx-post="/shop"><input name="name"><textarea name="‸notes"></textarea></form>`, 'has no "notes"'],
  [`{% call(f) form('blog.list') %}{{ f.field('tag') }}<input name="‸pgae">{% endcall %}`, 'has no "pgae"'],
  [`‸<form method="post" action="/shop"><input name="size"></form>`, 'POST /shop needs "name"'],
  [`‸<form method="post" action="/shop/move"><input name="to[zip]"></form>`, 'needs "to[city]"'],
  [`‸<form action="/shop/find?q=a"><input name="page"></form>`, 'needs "q"'],
  [`‸<form method="post" action="/shop/photo">{{ field('photo', type='file') }}</form>`, 'enctype'],
  [
    `<form method="post" action="/shop/photo" enctype="multipart/form-data"><input name="‸photo"></form>`,
    'needs type="file"',
  ],
  [
    `<form method="post" action="/shop"><input name="name"><select name="size"><option value="‸l"></select></form>`,
    'one of s, m',
  ],
  [`<form method="post" action="‸/shop/note"><input name="title"></form>`, 'no page shows it again'],
  [`<form action="{{ row.name }}"><input name="‸qqzz"></form>`, 'No schema or handler has a field "qqzz"'],
  [
    `<form method="post" action="/logout">‸<form method="post" action="/logout"></form></form>`,
    'inside another',
  ],
  // Ids
  [`<label for="‸emial">x</label><input id="email">`, 'Did you mean "email"?'],
  [`<p id="a" aria-describedby="a ‸nowhere">`, 'no element with the id "nowhere"'],
  [`<a href="‸#pricng">x</a>{{ row.name | safe }}<h2 id="pricing">`, 'Did you mean "pricing"?'],
  [`<p id="row-{{ row.name }}" aria-controls="‸rwo-{{ row.name }}">`, '"rwo-…"'],
  [
    `<a href="{{ url('shop.list') }}‸#prises">`,
    'The page of "shop.list" has no element with the id "prises"',
  ],
  [`<p id="‸banner">`, 'Write {{ css.shop.banner }}.'],
  // Classes
  [`<p class="{% if user %}on{% else %}‸of{% endif %}">`, 'the class "of"'],
  [`<p class="on {{ '‸ofa' if user }}">`, 'the class "ofa"'],
  [`<p class="‸pill-{{ row.state }}">`, 'the class "pill-bad"'],
  [`{% for each in [row] %}<p class="{{ '‸pill-' ~ each.state }}">{% endfor %}`, 'the class "pill-bad"'],
  [`{% set look = 'on' %}{% if user %}{% set look = '‸ofb' %}{% endif %}<p class="{{ look }}">`, '"ofb"'],
  [`<p class="{{ { ok: 'on', bad: '‸ofc' }[row.state] }}">`, '"ofc"'],
  [
    `{# @params big: boolean #}{% macro unused(big) %}<p class="{% if big %}‸ofd{% endif %}">{% endmacro %}`,
    '"ofd"',
  ],
  [`<p class="‸plainword">`, 'the class "plainword"'],
  [`<p class="‸extra">`, 'only in /extra.css, which this page does not link'],
  [`<p class="{{ ‸css.admin.button }}">`, 'only in admin.css'],
  // The policy
  [`‸<script>document.title = 'x'</script>`, 'blocks this inline script'],
  [`‸<style>p { margin: 0 }</style>`, 'blocks this <style>'],
  [`<p ‸style="margin: 0">`, 'blocks this style attribute'],
  [`<a ‸onclick="go()">`, 'blocks "onclick"'],
  [`<a ‸href="javascript:go()">`, 'javascript:'],
  [
    `<img alt="" src="‸https://cdn.example/{{ row.name }}">`,
    'blocks https://cdn.example. Allow it under img-src',
  ],
  [`<form method="post" action="‸https://pay.example/"></form>`, 'form-action'],
  [`<iframe src="‸/about"></iframe>`, 'frame-ancestors'],
  // Texts and languages
  [`<p title="{{ ‸t.shop.terms }}">`, 'has tags, which cannot stand in an attribute'],
  [`{% if lang == '‸fra' %}{% endif %}`, 'no language "fra"'],
  [`{{ 1 if lang in ['en', '‸de'] }}`, 'no language "de"'],
  ['<p>‸${row.name}</p>', 'write {{ row.name }}'],
];

export const rightPages = [
  `<a href="/fr"></a><a href="/fr/blog/1"></a><a href="/{{ lang }}/about"></a><a href="/sitemap.xml"></a>`,
  `{% if row.name.length > 1 %}<form method="post" action="/logout">{% endif %}{% if not (row.name.length > 1) %}<form method="post" action="/logout">{% endif %}</form>`,
  `{% set look = 'on' %}${[...Array(40).keys()].map((n) => `{% if row.name == 'n${n}' %}{% set look = look ~ ' off' %}{% endif %}`).join('')}<p class="{{ look | safe }}">`,
  `<form method="post" action="/shop/rate?page=2"><input type="hidden" name="q" value="a"><input name="title"></form>`,
  `<a href="/about/"></a><a href="/blog/?utm_source=a&tag={{ row.name }}"></a><a href="/about?x=1"></a><a href="/shop/files/a/b"></a>`,
  `<a href="/blog/{{ row.name }}/edit"></a><a href="/blog/new"></a><a href="/{{ row.name }}"></a><a href="{{ row.name }}/x"></a><img alt="" src="/img/{{ row.name }}.png">`,
  `<a href="mailto:a@b.example"></a><a href="https://other.example/x"></a><a href="#"></a><a href="#top"></a><a href="#/app"></a><img alt="" src="data:,">`,
  `<a href="{{ url('shop.find', { q: row.name }) }}&page=2"></a><a href="{{ url('shop.list') }}#prices"></a><a href="/shop/find?{{ row.name }}"></a>`,
  `<a href="/logout" data-turbo-method="post"></a><a href="/logout" hx-post="/logout"></a><button hx-put="/shop/item/{{ 1 }}"></button><i hx-get="/shop/find"></i>`,
  `{% if row.site %}<a href="{{ row.site }}"></a>{{ link(row.site) }}{% endif %}<a href="{{ row.site or '/' }}"></a>`,
  `<form method="{{ 'post' if user else 'get' }}" action="{% if not user %}/about{% else %}/logout{% endif %}"></form>`,
  `<form method="post" action="/shop/item/1?haxite-method=PUT"></form>{{ form('shop.replace', { id: 1 }) }}`,
  `<form method="post" action="/shop">{% if user %}<input name="name">{% endif %}<input name="tags[]"><input name="to[zip]"><input name="rows[0][qty]"><input name="x" disabled><button>x</button></form>`,
  `<form method="post" action="/shop/any"><input name="whatever"></form><form method="dialog"><button name="a"></button></form><form><input name="filter"></form>`,
  `<form method="post" action="/shop">{{ row.name | safe }}</form><form method="post" action="/shop/note"><input type="hidden" name="title" value="a"></form>`,
  `<form method="post" action="/shop" enctype="multipart/form-data"><input name="name"><input type="file" name="photo"><button formaction="/shop/photo"></button></form>`,
  `<table><form method="post" action="/shop"><tr><td><input name="name"></td></tr></form></table>`,
  `{% include "shop/label.njk" %}<input id="elsewhere"><a href="#content"></a><a href="#made"></a>{{ t.shop.terms }}<a href="#terms"></a><a name="é"></a><a href="#%C3%A9"></a>`,
  `{% for i in [row] %}<p id="row-{{ loop.index }}">{% endfor %}<a href="#row-1"></a>{% call(f) form('auth.signIn') %}{{ f.field('login') }}{{ f.field('pass') }}{% endcall %}<a href="#field-pass"></a>`,
  `<p class="sm:wide icon-cart hook js-menu is-open h-card language-js notranslate {{ 'unstyled' }} x-{{ row.name }}">`,
  `{% if row.state == 'ok' %}<p class="pill-{{ row.state }}">{% endif %}{% if row.tone %}<p class="pill-{{ row.tone }}">{% endif %}`,
  `<link rel="stylesheet" href="/extra.css"><p class="extra" title="{{ t.shop.terms | striptags }}">`,
  '<script type="application/ld+json">{ "a": "<a href=/x>" }</script><textarea><a href="/x"></textarea><!-- <a href="/x"> --><code>${a}</code>',
  `{% if lang == 'fr' %}{% endif %}{% for lang in ['de'] %}{{ lang == 'de' }}{% endfor %}`,
];

const handler = (body, decorators = '') => `${decorators} NAME(c: Context) { ${body}; }`;

/** Methods of the class `Shop`. */
export const wrongHandlers = [
  [handler(`return c.redirect(‸'/nowhere')`), 'Nothing answers /nowhere.'],
  [handler(`return c.back(c.user ? '/account' : ‸'/logn')`), 'Did you mean "/login"?'],
  [handler('return c.resume(‸`/blog/${c.lang}/eidt`)'), 'Nothing answers /blog/…/eidt.'],
  [handler(`return c.redirect(‸c.url('auth.logout'))`), 'answers POST, but this sends GET.'],
  [handler(`return c.redirect(‸'/shop/find')`), 'needs "q"'],
  [handler(`return c.redirect(‸'https://other.example/')`), 'Add { external: true }.'],
  [handler(`return c.redirect(‸'about')`), 'Start it with "/"'],
  [handler(`return c.redirect('/', { info: ‸'blog.saved' })`), 'Write c.t.blog.saved.'],
  [handler(`return c.refuse(403, ‸'blog.savde')`), 'Did you mean "blog.saved"?'],
  [handler(`return c.invalid(‸'titel', 'No.')`), 'has no "titel"'],
  [handler(`return c.invalid({ title: 'No.', ‸body: 'No.' })`), 'has no "body"'],
  [
    handler(`return c.invalid('title', c.user ? 'wrongLogin' : ‸'wrongLogni')`),
    'There is no text "wrongLogni"',
  ],
  [handler(`return c.json(z.string().min(9, ‸'toshort'))`), 'There is no text "toshort"'],
  [handler(`return c.json(c.lang === ‸'fra')`), 'no language "fra"'],
  [handler(`return c.json(c.setLanguage(‸'de'))`), 'no language "de"'],
  [handler(`return c.json(c.‸member.id)`), 'c.member throws for a guest'],
  [handler(`const { ‸member } = c; return c.json(member.id)`, '@weekday()'), 'c.member throws'],
  [
    handler(`return c.json(1)`, '@rateLimit({ max: 1, seconds: 1, by: (c) => c.‸member.id })'),
    'c.member throws',
  ],
];

export const rightHandlers = [
  handler(
    'return c.redirect(c.user ? `/blog/${c.user.id}` : c.url("shop.find", { q: "a" }) + "#x", { info: "Saved." })',
  ),
  handler(`return c.redirect('https://other.example/', { external: true })`),
  handler(`return c.redirect('/logout', { status: 307 })`),
  handler(`return c.json([c.member.id, nameOf(c)])`, '@level(1)'),
  handler(`return c.json(c.member.id)`, '@staff()'),
  handler(`return c.user ? c.json(c.member.id) : c.refuse(401)`),
  handler(`return c.invalid({ '': 'required', title: 'Too short', whole: 'wrongLogin' })`),
  handler(`// c.redirect('/nowhere')\n return c.json("c.redirect('/nowhere')")`),
];

/** Whole files. */
export const wrongFiles = {
  'views/shop/here.njk': [
    `{# @data {} #}‸<form method="post"></form>`,
    '/shop/here answers GET, but this sends POST.',
  ],
  'views/shop/part.html': [`<a href="‸/abuot">`, 'Nothing answers /abuot.'],
  'views/shop/near.njk': [
    `{# @data {} #}<a href="../../about"></a><a href="‸fidn"></a>`,
    'Nothing answers /shop/other/fidn.',
  ],
  'styles/hero.scss': [
    `.hero { ‸background: url('/img/hero.jpg'), url('/img/a.png'); }`,
    'Nothing answers /img/hero.jpg.',
  ],
  'styles/font.scss': [`@font-face { ‸src: url(https://fonts.example/a.woff2); }`, 'font-src'],
  'styles/tint.scss': [
    `.tint { ‸color: var(--acent); margin: var(--acent, 0); }`,
    'Did you mean "--accent"?',
  ],
  'public/near.css': [
    `.near { background: url(img/a.png); ‸mask: url(img/b.png); }`,
    'Nothing answers /img/b.png.',
  ],
  'assets/asks.ts': [`void fetch('/logout', { method: 'post' }); void fetch(‸'/logout');`, 'answers POST'],
  'assets/adds.ts': [`document.body.classList.add('on', ‸'is-opne');`, 'the class "is-opne"'],
  'assets/loose.js': [`import ‸'./gone.js';`, 'is not bundled'],
  'locales/terms.xml': [
    `<texts><t id="terms">‸<en><a href="/trems">a</a></en><fr><a href="/about">a</a></fr></t></texts>`,
    'In "terms": Nothing answers /trems.',
  ],
  'server/site/other.ts': [
    `import { get, type Context } from 'haxite'; const read = (c: Context) => c.‸member; export class Shop { @get('/') list(c: Context) { return c.json(read(c)); } @get() near(c: Context) { return c.render('shop/near'); } }`,
    'nothing keeps guests from GET /shop/other',
  ],
};
