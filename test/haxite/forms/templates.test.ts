import { boolean, formOf, get, model, patch, post, recordOf, string } from 'haxite';
import { afterAll, expect, test } from 'vitest';
import { z } from 'zod';
import { asBrowser } from '../../support/site.js';
import { hiddenInputs, openTickets } from './site.js';
import { Topic } from './tickets/server/site/models/event.js';

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree).optional();
  },
});
const Profile = z.object({
  content: z
    .string()
    .min(2)
    .max(9)
    .regex(/^[a-z]+$/),
  mail: z.email().optional(),
  age: z.int().gt(17).max(120),
  weight: z.number().positive(),
  terms: z.literal(true),
  home: z.object({ zip: z.string(), city: z.string().meta({ label: 'menu.home', hint: 'Not "Paris"' }) }),
  scans: z.array(z.file().mime('image/png')),
  stars: z.int().default(3),
});

class Locker extends model('lockers', { pin: string(9).nullable(), open: boolean().secret() }) {}

class Routes {
  @get('/', z.object({ view: z.string(), tab: z.string().optional(), data: z.string().default('{}') })) page(
    c,
    { view, data },
  ) {
    return c.render(view, JSON.parse(data));
  }
  @post('/', Profile) profile(c, args) {
    return c.json(args);
  }
  @post('/tree', Tree, { form: 'page' }) tree(c, args) {
    return c.json(args);
  }
  @post(
    '/words',
    z.object({
      words: z.array(z.string().min(2)),
      topic: recordOf(Topic).meta({ label: 'Theme' }).refine(Boolean).optional(),
    }),
    { form: 'page' },
  )
  words(c, args) {
    return c.json(args);
  }
  @post(
    '/flags',
    z.object({
      own: z.boolean().default(true),
      left: z.boolean().default(true),
      link: z.string().optional(),
    }),
  )
  flags(c, args) {
    return c.json(args);
  }
  @post('/locker', formOf(Locker, ['pin', 'open'])) locker() {}
  @post('/orphan', Tree) orphan(c) {
    return c.json(null);
  }
  @patch('/rename/:id', z.object({ id: z.int(), name: z.string().min(2) }), { form: 'page' }) rename(
    c,
    args,
  ) {
    return c.json(args);
  }
  @get(z.object({ q: z.string().optional(), sort: z.enum(['new', 'old']).default('new'), shelf: z.int() }))
  search(c) {
    return c.render('search');
  }
}

const views = {
  profile: "{{ form('t.profile', values=values) }}",
  partly:
    "{% call(f) form('t.profile') %}{{ f.field('home.zip', label='<Zip>', attributes={ 'hx-get': '/\"' }) }}|{{ f.fields() }}{% endcall %}",
  own: "<main>{% call(f) form('t.profile') %}{% set age = f.get('age') %}<input{{ age.attributes }}>{{ age.error }}{{ f.field('stars', control='stars') }}{% endcall %}</main>",
  'haxite/form/stars': '<star-picker{{ field.attributes }}>{{ field.value }}</star-picker>',
  'haxite/form/email': '<mail-box name="{{ field.name }}"></mail-box>',
  many: "{% for id in [1, 2] %}{{ form('t.rename', { id: id }, values={ name: 'Old' }) }}{% endfor %}",
  search: "{{ form('t.search', { shelf: 4 }) }}",
  tree: "{{ form('t.tree', values=values) }}",
  words: "{{ form('t.words') }}",
  flags:
    "{% call(f) form('t.flags', values=none if false) %}<input type=checkbox name=own checked>{{ f.field('link') }}{% endcall %}",
  locker: "{{ form('t.locker', values=values) }}",
  orphan: "{{ form('t.orphan') }}",
  misspelt: "{% call(f) form('t.profile') %}{{ f.field('home.zp') }}{% endcall %}",
  variable: "{% if form %}{{ form.title }}{% else %}none{% endif %} {{ form('auth.logout') }}",
  slow: "{{ 1 | later }}{% if form %}!{% endif %}{% call(f) form('t.rename', { id: 1 }) %}{{ f.field('name') }}{% endcall %}",
  macro: '{% macro form(name) %}mine: {{ name }}{% endmacro %}{% block b %}{{ form("x") }}{% endblock %}',
};
const files = Object.fromEntries(Object.entries(views).map(([name, text]) => [`views/${name}.njk`, text]));
const app = await openTickets({
  routes: Routes,
  files,
  views: { asyncFilters: { later: (value, done) => setImmediate(() => done(null, value)) } },
  setup: (fastify) => void fastify.delete('/plugin', () => 'deleted'),
});
afterAll(() => app.close());

const show = async (view, data = {}) =>
  (await app.visitor().get(`/t?view=${view}&data=${encodeURIComponent(JSON.stringify(data))}`)).text;
const inputOf = (page, name) =>
  page.match(/<(input|select|textarea)[^>]*>/g).findLast((tag) => tag.includes(`name="${name}"`));

test('a form takes its method, action and encoding from its route, and its constraints from the schema', async () => {
  const page = await show('profile', { values: { weight: 70.5, home: { city: '"><b>' } } });
  expect(page).toMatch(
    /^<form method="post" action="\/t\?view=profile&amp;data=[^"]*" enctype="multipart\/form-data">/,
  );
  expect(
    ['content', 'age', 'weight', 'terms', 'home[city]', 'scans', 'stars'].map((name) => inputOf(page, name)),
  ).toEqual([
    '<input id="field-content" name="content" type="text" minlength="2" maxlength="9" pattern="^[a-z]+$" required value="">',
    '<input id="field-age" name="age" type="number" min="18" max="120" required value="">',
    '<input id="field-weight" name="weight" type="text" inputmode="decimal" required value="70.5">',
    '<input id="field-terms" name="terms" type="checkbox" required value="true">',
    '<input id="field-home-city" name="home[city]" type="text" required aria-describedby="field-home-city-notes" value="&quot;&gt;&lt;b&gt;">',
    '<input id="field-scans" name="scans" type="file" multiple accept="image/png">',
    '<input id="field-stars" name="stars" type="number" value="3">',
  ]);
  expect(page).toContain('<label for="field-home-city">Home</label>');
  expect(page).toContain('<p data-hint>Not &quot;Paris&quot;</p>');
});

test('fields() writes those that are left, and options stay text', async () => {
  const [before, after] = (await show('partly')).split('|');
  expect(before).toContain('>&lt;Zip&gt;</label>');
  expect(inputOf(before, 'home[zip]')).toContain(' hx-get="/&quot;"');
  expect([after.includes('home[zip]'), after.includes('home[city]')]).toEqual([false, true]);
});

test('a site replaces one control, adds another, or writes its own markup, and no error is lost', async () => {
  expect(await show('profile')).toContain('<mail-box name="mail">');
  const { text } = await app
    .visitor()
    .post(
      '/t?view=own',
      { 'haxite-form': '', age: 3, stars: 5, content: 'ab', weight: 1, 'home[zip]': 'z', 'home[city]': 'c' },
      asBrowser,
    );
  expect(text).toMatch(
    /aria-invalid="true".* autofocus>Enter more than 17\..*<star-picker .*>5<\/star-picker>/s,
  );
  expect(text.match(/<li>.*?<\/li>/g)).toEqual([expect.stringContaining('<b>Terms</b>')]);
});

test('of several forms for one route, the one that was sent gets what was typed', async () => {
  const page = await show('many');
  const action = /action="(\/t\/rename\/2.*?)"/.exec(page)[1].replaceAll('&amp;', '&');
  const send = (name) =>
    app.visitor().post(action, { ...hiddenInputs(page, '/t/rename/2'), name }, asBrowser);
  expect((await send('New')).json()).toEqual({ id: 2, name: 'New' });
  const { text } = await send('N');
  expect(text.match(/<input id.*?>/g)).toEqual([
    expect.stringMatching(/id="field-name" .*required value="Old"/),
    expect.stringMatching(/id="field-name--2" .*aria-invalid.* value="N"/),
  ]);
});

test('the method that a form names reaches no plugin’s route, and no other site can use it', async () => {
  expect((await app.visitor().request('DELETE', '/plugin')).text).toBe('deleted');
  expect((await app.visitor().post('/plugin?haxite-method=DELETE')).status).toBe(404);
  expect((await app.visitor().get('/t/rename/1?name=ab&haxite-method=PATCH')).status).toBe(405);
  expect(
    (
      await app
        .visitor()
        .post('/t/rename/1?haxite-method=PATCH', { name: 'ab' }, { 'sec-fetch-site': 'cross-site' })
    ).status,
  ).toBe(403);
});

test('a checkbox that is written by hand can be unticked, and one that is left out keeps its default', async () => {
  const page = await show('flags');
  expect(inputOf(page, 'link')).toContain('value=""');
  expect((await app.visitor().post('/t/flags', hiddenInputs(page, '/t/flags'))).json()).toEqual({
    own: false,
    left: true,
  });
});

test('a model alone says which of its fields are secret, and each of those can be left as it is', async () => {
  const page = await show('locker', { values: { pin: 'A7' } });
  expect([inputOf(page, 'pin'), inputOf(page, 'open')]).toEqual([
    expect.stringMatching(/type="text".*value="A7"/),
    expect.stringMatching(/^<select/),
  ]);
});

test('a GET form carries its fixed arguments, and shows the current search', async () => {
  const { text } = await app.visitor().get('/t/search?shelf=4&q=tide');
  expect(text).toMatch(
    /^<form method="get" action="\/t\/search"><input type="hidden" name="shelf" value="4"><div/,
  );
  expect([inputOf(text, 'q'), text]).toEqual([
    expect.stringContaining('value="tide"'),
    expect.stringContaining('value="new" selected'),
  ]);
});

test('a schema that holds itself is followed as far as its values, and a row is added at any depth', async () => {
  expect(await show('tree', { values: { children: [{ children: [{ name: 'Leaf' }] }] } })).toContain(
    'value="Leaf"',
  );
  const form = { 'haxite-form': 'x', 'children[5][name]': 'Twig', 'haxite-add': 'children.0.children' };
  const { status, text } = await app.visitor().post('/t/tree?view=tree', form, asBrowser);
  expect([status, text.includes('data-error')]).toEqual([200, false]);
  expect(inputOf(text, 'children[0][children][0][name]')).toContain('autofocus');
});

test('an empty row shifts neither the row that is removed nor the one that has the error', async () => {
  await Topic.create({ name: 'Tides', slug: 'tides' });
  const form = { 'haxite-form': '', words: '', 'words[0]': '', 'words[1]': 'gone', 'words[2]': 'x' };
  const send = async (more = {}) =>
    (await app.visitor().post('/t/words?view=words', { ...form, ...more }, asBrowser)).text;
  const rowsOf = (page) =>
    [...page.matchAll(/name="words\[\d\]"[^>]*?( aria-invalid[^>]*)? value="(.*?)"/g)].map(
      ([, bad, value]) => (bad ? `${value}!` : value),
    );
  expect(rowsOf(await send({ 'haxite-remove': 'words.1' }))).toEqual(['', 'x']);
  const failed = await send();
  expect(rowsOf(failed)).toEqual(['gone', 'x!']);
  expect(failed).toMatch(/>Theme<.*>None<.*>Tides</s);
});

test.each([
  [
    'misspelt',
    'misspelt.njk:1:35: The form of \\"t.profile\\" has no field \\"home.zp\\". Did you mean \\"zip\\"?',
  ],
  ['orphan', 'Routes.orphan has a form with rows, and no page to show it again'],
])('a mistake in the unchecked template %s names its cause', async (view, message) => {
  await show(view);
  expect(app.logs.at(-1)).toContain(message);
});

test('a site’s own variable, macro or global named form keeps its meaning', async () => {
  expect(await show('variable')).toMatch(/^none <form /);
  expect(await show('variable', { form: { title: 'Mine' } })).toMatch(/^Mine <form /);
  expect(await show('slow')).toMatch(/^1<form .*name="name"/s);
  expect(await show('macro')).toBe('mine: x');
  const other = await openTickets({
    routes: Routes,
    files,
    views: { globals: { form: (name) => `global ${name}` } },
  });
  expect(
    (
      await other
        .visitor()
        .get('/t?view=search')
        .finally(() => other.close())
    ).text,
  ).toBe('global t.search');
});
