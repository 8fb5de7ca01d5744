import { defineSite, get, level, post, type Context } from 'haxite';
import { testSite } from 'haxite/testing';
import { afterAll, expect, test } from 'vitest';
import { z } from 'zod';
import { tempFolder } from '../../support/folders.js';

const links = (...addresses) => addresses.map((address) => `<a href="${address}">x</a>`).join('\n');
const page = (c: Context, body) => c.send(`<!doctype html>\n${body}`, { type: 'text/html' });
const asked = [];

class Site {
  @get('/') home(c: Context) {
    asked.push(c.lang);
    const elsewhere = ['https://other.example/x', '//other.example/y', 'mailto:a@b.example'];
    return page(
      c,
      links('/lang?to=fr', '/ok#here', '/added', '/members', '/away', '/plain.css', ...elsewhere),
    );
  }
  @get(z.object({ to: z.string() })) lang(c: Context, { to }) {
    c.setLanguage(to);
    return c.redirect('/');
  }
  @get() ok(c: Context) {
    asked.push(c.lang);
    return page(c, '<link rel="stylesheet" href="/plain.css"><p id="here" class="plain">');
  }
  @get() away(c: Context) {
    return c.redirect('https://other.example/', { external: true });
  }
  @get() login(c: Context) {
    return page(c, '');
  }
  @get() @level(5) members(c: Context) {
    return page(c, links('/leave'));
  }
  @get() async leave(c: Context) {
    await c.session.signOut();
    return c.redirect('/');
  }
  @get() broken(c: Context) {
    const form = '<form method="post" action="/save"><input name="titel"></form>';
    const addresses = [
      '/nowhere',
      '/save',
      '/item/0',
      '/ok#there',
      '/loop',
      ...(c.lang === 'fr' ? ['/nulle-part'] : []),
    ];
    return page(c, `${links(...addresses)}\n${form}\n<label for="gone" class="plian" onclick="go()">`);
  }
  @post(z.object({ title: z.string() }), { form: 'broken' }) save() {
    throw new Error('A crawl must not post.');
  }
  @get() loop(c: Context) {
    return c.redirect('/loop');
  }
  @get('/item/:id', z.object({ id: z.int() })) item(c: Context, { id }) {
    return id === 0
      ? c.refuse(404)
      : page(c, links(`/item/${id + 1}`, `/item/${id + 1000}`, ...(id === 2 ? ['/ok'] : [])));
  }
}

const root = tempFolder({
  'package.json': '{}',
  'server/site/.keep': '',
  'views/shell.njk': '{% block content %}{% endblock %}',
  'locales/en.json': '{ "a": "a" }',
  'locales/fr.json': '{ "a": "a" }',
  'public/plain.css': '.plain { margin: 0 }',
});
const setup = (fastify) => void fastify.get('/added', () => 'added');
const app = await testSite(defineSite({ folder: `${root}/server/site`, routes: Site, setup }));
afterAll(() => app.close());

test('it stays on the site, sees each page in each language, and leaves the visitor’s choice as it was', async () => {
  const visitor = app.visitor();
  await visitor.get('/lang?to=fr');
  expect(await visitor.crawl()).toEqual({
    problems: [],
    visited: ['/', '/lang?to=fr', '/ok', '/added', '/members', '/away', '/plain.css', '/login'],
    unvisited: [],
    unchecked: [],
  });
  await visitor.get('/');
  expect(asked).toEqual(['en', 'en', 'fr', 'fr', 'fr']);
});

test('it reports each mistake once, with its language, page and place', async () => {
  expect((await app.visitor().crawl({ from: '/broken' })).problems).toEqual(
    [
      '[en] /broken:2:10: Nothing answers /nowhere.',
      '[en] /broken:3:10: /save answers POST, but this sends GET.',
      '[en] /broken:7:49: The schema of POST /save has no "titel"',
      '[en] /broken:8:13: This page has no element with the id "gone".',
      '[en] /broken:8:26: No stylesheet or script has the class "plian". Did you mean "plain"?',
      'blocks "onclick"',
      '[en] /broken:4:10: /item/0 answers 404.',
      '[en] /broken:5:10: /ok has no element with the id "there".',
      '/loop redirects to itself',
      '[fr] /broken:7:10: Nothing answers /nulle-part.',
    ].map((part) => expect.stringContaining(part)),
  );
});

test('it ends at its limit, and an endless list does not keep it from other routes', async () => {
  const { visited, unvisited } = await app.visitor().crawl({ from: '/item/1', limit: 4 });
  expect(visited).toEqual(['/item/1', '/item/2', '/ok', '/plain.css']);
  expect(unvisited).toEqual(['/item/1001', '/item/3', '/item/1002']);
});

test('it says when a link signs the visitor out, and can skip that link', async () => {
  const visitor = app.visitor();
  await visitor.signIn('ada', { level: 5 });
  expect((await visitor.crawl({ skip: /^\/leave/ })).problems).toEqual([]);
  expect((await visitor.crawl()).problems).toEqual([
    expect.stringContaining('/leave signed the visitor out'),
  ]);
});

test.each([
  { from: 'https://other.example/' },
  { from: '//other.example' },
  { limit: 0 },
  { limit: Infinity },
])('it refuses %o', (options) => expect(app.visitor().crawl(options)).rejects.toThrow(/^A crawl/));
