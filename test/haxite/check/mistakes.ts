/** Added to the copy of the site, so that mistakes have data, macros and routes of every kind to get wrong. */
export const additions = {
  'server/site/shop.ts': `import { get, post, type Context } from 'haxite';
import { z } from 'zod';

export interface Item {
  id: number;
  name: string;
  maker: { name: string } | null;
  tags: string[];
  added: Date;
}

export class Shop {
  @get('/')
  list(c: Context) {
    const items: Item[] = [];
    // handler
    return c.render('shop/list', { items, heading: c.t.shop.count({ count: 0 }) });
  }

  @get('/:id', z.object({ id: z.int() }))
  item(c: Context) {
    return c.redirect(c.url('shop.list'));
  }

  @post('/empty/all')
  empty(c: Context) {
    return c.redirect(c.url('shop.item', { id: 1 }));
  }
  // routes
}
`,
  'views/shop/list.njk': `{# @import { Item } from '../../server/site/shop.js' #}
{# @data { items: Item[]; heading: string } #}
{% extends "shell.njk" %}
{% import "./parts.njk" as parts %}
{# top #}
{% block content %}
{# page #}
{% for item in items %}
{# loop #}
{% set product = item %}{% include "./card.njk" %}{{ parts.price(item.id, currency='EUR') }}
{% endfor %}
{% endblock %}
`,
  'views/shop/list.fr.njk': '{# variant #}\n{{ heading }}\n',
  'views/shop/card.njk': `{# @data { product: import('../../server/site/shop.js').Item } #}
<p class="shop-card">{{ product.name }}</p>
`,
  'views/shop/parts.njk': `{# @data {} #}
{# @params amount: number, currency?: 'EUR' | 'USD' #}
{% macro price(amount, currency='EUR') %}
{# macro #}
{{ amount | number }} {{ currency }}
{% endmacro %}
`,

  'styles/shop.scss': '// styles\n.shop-card { margin: 0; }\n',
  'styles/shop.module.scss': '.price-tag { margin: 0; }\n',
  'locales/shop.xml': `<texts>
<!-- texts -->
<t id="shop.count"><en>{count, plural, one {# item} other {# items}}</en><fr>{count, plural, one {# objet} many {# objets} other {# objets}}</fr></t>
</texts>
`,
  'server/site/models/parcel.ts':
    "import { model, string } from 'haxite';\n// models\nexport const unused = [model, string];\n",
};

const at = (file, after) => (line, message) => ({ file, after, line, message });
const page = at('views/shop/list.njk', '{# page #}');
const loop = at('views/shop/list.njk', '{# loop #}');
const top = at('views/shop/list.njk', '{# top #}');
const macro = at('views/shop/parts.njk', '{# macro #}');
const variant = at('views/shop/list.fr.njk', '{# variant #}');

const home = at('views/home.njk', '{% block content %}');
const shell = at('views/shell.njk', '<body');
const handler = at('server/site/shop.ts', '// handler');
const routes = at('server/site/shop.ts', '// routes');
const texts = at('locales/shop.xml', '<!-- texts -->');
const styles = at('styles/shop.scss', '// styles');
const models = at('server/site/models/parcel.ts', '// models');
const browser = at('assets/app.ts', '');

/** Each is one added line, with ‸ where it must be reported. The mistakes of a batch cannot hide each other. */
export const batches = {
  'names, types, links and classes': [
    page('😀 {{ ‸headnig }}', 'There is no variable "headnig". Did you mean "heading"?'),
    page('{{ ‸discount }}', 'There is no variable "discount". Declare it in @data.'),
    page('{% for tag in [1] %}{% set last = tag %}{% endfor %}{{ ‸last }}', 'There is no variable "last".'),
    home('{% if ‸usre %}{% endif %}', 'There is no variable "usre". Did you mean "user"?'),
    loop('{{ ‸itme.name }}', 'There is no variable "itme". Did you mean "item"?'),
    loop('{{ item.‸nmae }}', '"item" has no property "nmae". Did you mean "name"?'),
    loop('{{ loop.‸indx }}', '"loop" has no property "indx". Did you mean "index"?'),
    loop('{{ ‸item.maker.name }}', '"item.maker" may be null. Test it first with {% if item.maker %}.'),
    shell('{{ ‸user.login }}', '"user" may be null. Test it first with {% if user %}.'),
    loop('{{ ‸item }}', '"item" is an object, which would print as [object Object].'),
    loop(
      '{% for digit in ‸item.id %}{% endfor %}',
      '"item.id" is number, which this loop cannot go through.',
    ),
    loop('{{ ‸item.name * 2 }}', '"item.name" is not a number'),
    home('{% if ‸dir == "lrt" %}{% endif %}', 'This comparison always gives the same answer'),
    variant('{{ ‸headings }}', 'There is no variable "headings". Did you mean "heading"?'),
    macro('{{ amount.‸toFixd(2) }}', '"amount" has no property "toFixd". Did you mean "toFixed"?'),

    page('{{ heading | ‸uper }}', 'There is no filter "uper". Did you mean "upper"?'),
    page('{{ heading | truncate(‸"9") }}', 'The filter truncate needs number'),
    page('{{ ‸heading | round }}', 'The filter round needs number, but is given string.'),
    page('{{ heading | ‸money }}', 'The filter money takes 1-2 arguments, but is given 0.'),
    page('{{ ‸items | markdown }}', 'The filter markdown needs string'),
    page('{{ items | ‸batch | length }}', 'The filter batch takes 1-2 arguments, but is given 0.'),
    loop('{{ item.added | date(‸"medum") }}', /The filter date needs .*Did you mean "medium"\?/),
    page('{{ items | join(", ", ‸"nme") }}', /The filter join needs .*Did you mean "name"\?/),
    page('{% if 1 is ‸evn %}{% endif %}', 'There is no test "evn". Did you mean "even"?'),

    page('{{ parts.‸prize(1) }}', '"parts" has no property "prize". Did you mean "price"?'),
    page('{{ parts.price(‸"1") }}', 'parts.price needs number, but is given string.'),
    page('{{ ‸parts.price() }}', 'parts.price takes 1-2 arguments, but is given 0.'),
    page('{{ parts.price(1, ‸curency="EUR") }}', 'parts.price takes no "curency". Did you mean "currency"?'),
    page('{{ parts.price(1, ‸currency="GBP") }}', /parts.price needs "currency" to be "EUR" \| "USD"/),
    top(
      '{% from "./parts.njk" import ‸pirce %}',
      'shop/parts.njk has no "pirce" to import. Did you mean "price"?',
    ),
    top('{% macro ‸bare(x) %}{% endmacro %}', 'The arguments of "bare" are not checked.'),
    top('{% block ‸contnet %}{% endblock %}', 'shell.njk has no block "contnet". Did you mean "content"?'),
    page(
      '{% include ‸"shop/crad.njk" %}',
      'There is no template "shop/crad.njk". Did you mean "shop/card.njk"?',
    ),
    page('{% include ‸"./card.njk" %}', 'shop/card.njk needs "product", which is not available here.'),
    page(
      '{% for product in [1] %}{% include ‸"./card.njk" %}{% endfor %}',
      'shop/card.njk needs "product" to be Item, but here it is number.',
    ),
    page('{% include ‸heading %}', `"heading" may not be a template's name.`),
    top(
      '{# @params when: ‸Dat #}{% macro since(when) %}{% endmacro %}',
      "In this declaration: Cannot find name 'Dat'.",
    ),
    top(
      "{# @import { Gone } from ‸'../../server/site/gone.js' #}",
      'There is no module "../../server/site/gone.js".',
    ),

    home('{{ t.shop.‸cuont({ count: 1 }) }}', 'There is no text "shop.cuont". Did you mean "count"?'),
    home('{{ ‸t.shop.count }}', '"t.shop.count" needs its arguments in brackets'),
    home(
      '{{ t.shop.count({ ‸count: "2" }) }}',
      't.shop.count needs "count" to be number | bigint, but is given string.',
    ),
    home('{{ t.shop.count({ ‸cont: 2 }) }}', 't.shop.count takes no "cont". Did you mean "count"?'),
    home("{{ url(‸'shop.lsit') }}", 'There is no route "shop.lsit". Did you mean "shop.list"?'),
    home("{{ ‸url('shop.item') }}", "url('shop.item') needs its arguments"),
    home(
      "{{ url('shop.item', { ‸id: 'x' }) }}",
      `url('shop.item') needs "id" to be number, but is given string.`,
    ),
    home("{{ asset(‸'site.cs') }}", 'There is no asset "site.cs". Did you mean "site.css"?'),
    home(
      '{{ css.shop.‸priceTga }}',
      'The style module "shop" has no class "priceTga". Did you mean "priceTag"?',
    ),
    home('{{ css.‸shpo.priceTag }}', 'There is no style module "shpo". Did you mean "shop"?'),
    home('<a href="‸/abuot#top">', 'Nothing answers /abuot. Did you mean "/about"?'),
    home('<a href="‸/shopp/{{ 1 }}">', 'Nothing answers /shopp/…. Did you mean "/shop"?'),
    home('<form action="‸/shop/empty/all">', '/shop/empty/all answers POST, but this sends GET.'),
    home('<img src="‸/assets/logo.svg">', "Write {{ asset('logo.svg') }}."),
    home(
      '<p class="shop-card ‸shop-crad">',
      'No stylesheet or script has the class "shop-crad". Did you mean "shop-card"?',
    ),
    home('<p class="{% if user %}‸price-tag{% endif %}">', 'Write {{ css.shop.priceTag }}.'),

    handler("c.render(‸'abuot');", 'There is no view "abuot". Did you mean "about"?'),
    handler("c.render('shop/list', ‸{ items });", `render('shop/list') needs "heading".`),
    handler(
      "c.render('shop/list', { items, ‸heading: 1 });",
      `render('shop/list') needs "heading" to be string, but is given number.`,
    ),
    handler(
      "c.render('shop/list', { items, ‸haeding: '' });",
      `render('shop/list') takes no "haeding". Did you mean "heading"?`,
    ),
    handler("c.url(‸'shop.itme', { id: 1 });", 'There is no route "shop.itme". Did you mean "shop.item"?'),
    handler(
      "c.url('shop.item', { ‸id: '1' });",
      `url('shop.item') needs "id" to be number, but is given string.`,
    ),
    handler('void c.t.‸shpo;', 'There is no text "shpo". Did you mean "shop"?'),
    handler(
      "c.t.shop.count({ ‸count: 'two' });",
      't.shop.count needs "count" to be number | bigint, but is given string.',
    ),
    handler(
      "z.string().regex(/['(]/).min(3, ‸'shop.cuont');",
      'There is no text "shop.cuont", so visitors would see this id. Did you mean "shop.count"?',
    ),
    handler(
      "z.string().refine((s) => s.startsWith('a.b'), { error: ‸'tooShrt' });",
      'There is no text "tooShrt"',
    ),
    handler(
      "c.invalid('fieldName', ‸'shop.gone'); c.invalid({ a: 'wrongLogin', b: 'Plain words.' });",
      'There is no text "shop.gone"',
    ),
    models(
      "void string(9).validate((s) => ['a.b', 'c.d'].includes(s), ‸'labelRequird');",
      'There is no text "labelRequird"',
    ),
    models(
      "void model('crates', { a: string(9) }, { admin: { label: 'Crates', labels: { a: ‸'shop.a' } } });",
      'There is no text "shop.a"',
    ),
    models(
      "void model('bins', { a: string(9) }, { admin: { label: ‸'shop.count' } });",
      'The text "shop.count" needs {count}, which nothing gives it here.',
    ),
    browser(
      "void (await import('haxite/browser')).css.shop.‸pricetag;",
      'The style module "shop" has no class "pricetag". Did you mean "priceTag"?',
    ),

    texts('<t id="shop.count.a"><en>Hi {name}</en>‸<fr>Salut {nom}</fr></t>', /\{nom\}.*\{name\}/),
    models(
      "export class Parcel extends ‸model('parcels', { label: string(9) }) {}",
      'no migration: create table parcels',
    ),
  ],
  'files that cannot be read': [
    page('{% ‸inclde "./card.njk" %}', 'There is no tag "inclde". Did you mean "include"?'),
    home('{{ t.siteName ‸}', 'Syntax error: expected }}.'),
    variant('{% ‸if heading %}', 'This {% if %} is never closed with {% endif %}.'),
    macro('{% ‸endif %}', '{% endif %} does not belong here; the {% macro %} of line 3 is still open.'),
    styles('.broken { color: ‸$missing; }', 'Undefined variable'),
    routes(
      "@post('/empty/all') ‸clash(c: Context) { return c.render('about'); }",
      'Two routes answer POST /shop/empty/all',
    ),
  ],
};
