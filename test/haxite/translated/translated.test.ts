import { join } from 'node:path';
import { allowed, DatabaseAdmin, formOf, get, integer, level, model, mount, post } from 'haxite';
import { recordOf, resource, string, translated } from 'haxite';
import { testSite } from 'haxite/testing';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { migrationsOf } from '../../../server/haxite/app/load-site.js';
import { builtInParts } from '../../../server/haxite/app/parts.js';
import { loadMigrations, migrate, openDatabase, writeMigration } from '../../../server/haxite/orm/index.js';
import { databases } from '../../support/databases.js';
import { tempFolder } from '../../support/folders.js';
import { asJson } from '../../support/site.js';
import * as admin from '../admin/pages.js';
import { Book, Shelf } from './models.js';

const One = z.object({ id: recordOf(Book) });
const BookForm = formOf(Book, ['title', 'blurb']).extend(One.shape);
const ShelfForm = formOf(Shelf, ['name', { books: ['title'] }]);

class Site {
  api = mount(resource(Book), '/api');
  @level(1) db = mount(DatabaseAdmin);

  @get('/titles')
  async titles(c) {
    await new Promise((resolve) => setTimeout(resolve, Math.random() * 5));
    return c.json((await Book.orderBy('title', 'a-z')).map(({ title }) => title));
  }
  @get('/book/:id', One)
  edit(c, { id: book }) {
    return c.render('edit', { book });
  }
  @post('/book/:id', BookForm)
  async save(c, { id: book, title, blurb }) {
    await book.update({ title, blurb });
    return c.redirect('/titles');
  }
  @get('/shelf')
  shelf(c) {
    return c.render('shelf');
  }
  @post('/shelf', ShelfForm)
  async addShelf(c, args) {
    return c.json(await ShelfForm.create(args));
  }
}

const framework = await Promise.all(builtInParts.map(migrationsOf));

/** A site whose first migration is from before its shelves were translated. */
async function siteFolder() {
  const root = tempFolder({
    'package.json': '{ "type": "module" }',
    'server/site/models/all.ts': `export * from ${JSON.stringify(join(import.meta.dirname, 'models.ts'))};`,
    'locales/texts.xml':
      '<texts><t id="hi"><en>Hi</en><fr>Salut</fr><fr-CA>Allô</fr-CA><ar>مرحبا</ar></t></texts>',
    'views/shell.njk': '<main>{% block title %}{% endblock %}{% block content %}{% endblock %}</main>',
    'views/edit.njk': `<main>{{ form('save', { id: book.id }, values=book) }}</main>`,
    'views/shelf.njk': `<main>{{ form('addShelf') }}</main>`,
  });
  const folder = join(root, 'migrations');
  const sets = (migrations) => [...framework, { source: 'site', migrations }];
  writeMigration({
    folder,
    name: 'plain',
    models: [model('shelves', { name: string(20).unique() })],
    sets: sets([]),
  });
  const translate = async () =>
    writeMigration({
      folder,
      name: 'translated',
      models: [Shelf, Book],
      sets: sets(await loadMigrations(folder)),
    });
  return { root, translate, before: sets(await loadMigrations(folder)) };
}

describe.each(databases.filter(({ available }) => available))('on $name', ({ start }) => {
  let app, server, kept, tides;
  const inLanguage = (lang, work) => app.database.run(() => app.inLanguage(lang, async () => work()));
  const [en, fr] = ['en', 'fr'].map((lang) => (work) => inLanguage(lang, work));
  const stored = (id) =>
    en(async () => {
      const { title, titleTranslations } = (await Book.get(id)) as any;
      return { original: title, ...titleTranslations };
    });
  async function signedIn(level = 10) {
    const visitor = app.visitor();
    await visitor.signIn(`level${level}`, { level });
    return visitor;
  }

  beforeAll(async () => {
    server = await start();
    const { root, translate, before } = await siteFolder();
    const DATABASE_URL = await server.fresh();
    const old = await openDatabase(DATABASE_URL);
    await old.run(async () => {
      await migrate(old, before);
      await model('shelves', { name: string(20) }).create({ name: 'Old stock' });
    });
    await old.close();
    await translate();
    const site = { folder: join(root, 'server/site'), routes: Site, languagePrefixes: true };
    app = await testSite(site, { env: { DATABASE_URL } });
    kept = await fr(async () => (await Shelf.all()).map(({ name }) => name));
  });
  afterAll(async () => {
    await app?.close();
    await server.stop();
  });
  beforeEach(() =>
    en(async () => {
      await Book.all().delete();
      await Shelf.all().delete();
      const shelf = await Shelf.create({ name: { original: 'Sea', fr: 'Mer' } });
      tides = await Book.create({ title: { original: 'Tides', fr: 'Écumes', ar: 'المد' }, shelf });
      await Book.create({ title: { original: 'Apples', fr: 'Pommes', 'fr-CA': 'Zestes' } });
      await Book.create({ title: 'Maps' });
    }),
  );

  test('making a field translated keeps its text', () => expect(kept).toEqual(['Old stock']));

  test('overlapping requests each read and sort in their own language, with a fallback', async () => {
    const expected = {
      en: ['Apples', 'Maps', 'Tides'],
      fr: ['Écumes', 'Maps', 'Pommes'],
      'fr-CA': ['Écumes', 'Maps', 'Zestes'],
      ar: ['Apples', 'Maps', 'المد'],
    };
    const asked = Array.from({ length: 5 }, () => Object.keys(expected)).flat();
    const answers = await Promise.all(asked.map((lang) => app.visitor().get(`/${lang}/titles`)));
    expect(answers.map((answer) => answer.json())).toEqual(asked.map((lang) => expected[lang]));
  });

  test('every kind of query sees the reader’s language', () =>
    fr(async () => {
      const titles = async (query) => (await query).map(({ title }) => title);
      expect(await titles(Book.all().search('ECUME', ['title', 'blurb']))).toEqual(['Écumes']);
      expect(await titles(Book.all().search('tides', ['title']))).toEqual([]);
      expect(
        await titles(Book.where('title', 'in', ['Maps', 'Pommes', 'pommes', 'Tides']).orderBy('title')),
      ).toEqual(['Maps', 'Pommes']);
      expect(await titles(Book.where('title', 'like', 'Pom%'))).toEqual(['Pommes']);
      expect(await titles(Book.where('shelf.name', '=', 'Mer'))).toEqual(['Écumes']);
      expect(await Book.where('id', '=', tides.id).select('title', 'shelf.name')).toEqual([
        { title: 'Écumes', 'shelf.name': 'Mer' },
      ]);
      const sorted = Book.orderBy('title', 'a-z');
      expect(await titles(sorted.after((await sorted.first())!))).toEqual(['Maps', 'Pommes']);
      expect(await titles(sorted.after((await Book.get(tides.id))!))).toEqual(['Maps', 'Pommes']);
      expect(await titles(Book.all().groupBy('title').orderBy('title'))).toEqual([
        'Maps',
        'Pommes',
        'Écumes',
      ]);
      const book = (await Book.with('shelf').get(tides.id))!;
      expect([Object.assign({}, book).title, book.toJSON()]).toMatchObject([
        'Écumes',
        { title: 'Écumes', shelf: { name: 'Mer' } },
      ]);
      expect(book.toJSON()).not.toHaveProperty('titleTranslations');
    }));

  test('text is written in the language that it is read in, and saving what was read changes nothing', async () => {
    await inLanguage('fr-CA', async () => {
      const book = (await Book.get(tides.id))!;
      expect(book.set({ title: book.title }).changed()).toBe(false);
      await book.update({ blurb: 'Bon' });
    });
    await fr(async () => {
      const book = (await Book.get(tides.id))!.set({ title: 'Marées' });
      expect([book.changed('title'), book.changed('blurb'), book.blurb]).toEqual([true, false, 'Bon']);
      await book.save();
    });
    expect(await stored(tides.id)).toEqual({ original: 'Tides', fr: 'Marées', ar: 'المد' });
    await fr(async () =>
      (await Book.get(tides.id))!.update({ title: { original: 'Waves', ar: null, pl: 'Fale' } }),
    );
    expect(await stored(tides.id)).toEqual({ original: 'Waves', fr: 'Marées', pl: 'Fale' });
    expect(await fr(async () => (await (await Book.get(tides.id))!.update({ title: '' })).title)).toBe(
      'Waves',
    );
    expect(await stored((await fr(() => Book.create({ title: 'Neuf' }))).id)).toEqual({
      original: 'Neuf',
      fr: 'Neuf',
    });
  });

  test('a whole record, a bulk insert and an upsert keep the original apart', () =>
    fr(async () => {
      await Book.insertMany([{ title: { original: 'Bulk', fr: 'Vrac' } }]);
      expect(await stored((await Book.where('title', '=', 'Vrac').first())!.id)).toEqual({
        original: 'Bulk',
        fr: 'Vrac',
      });
      await Shelf.all().upsert({ name: { original: 'Sea', fr: 'Océan' } }, { by: 'name', update: ['name'] });
      expect((await Shelf.all()).map(({ name }) => name)).toEqual(['Océan']);
      await expect(Shelf.create({ name: { original: 'Sea', fr: 'x' } })).rejects.toMatchObject({
        errors: { name: { message: 'haxite.model.taken' } },
      });
    }));

  test.each([
    [{ original: 'ok', ar: 'x'.repeat(21) }, 'title.ar', 'tooLong'],
    [{ original: 'ok', fr: 'rude' }, 'title', 'polite'],
    [{ original: 'ok', ar: 'a\0' }, 'title.ar', 'notText'],
    [{ original: 'ok', ar: 5 }, 'title.ar', 'notText'],
    [{ original: 'ok', French: 'x' }, 'title', 'notLanguage'],
    [JSON.parse('{ "original": "ok", "__proto__": "x", "constructor": "y" }'), 'title', 'notLanguage'],
    [{ fr: 'seul' }, 'title', 'required'],
    [['list'], 'title', 'notText'],
  ])('each language follows the field’s rules: %j', async (title, path, message) => {
    const errors = await fr(() => new Book({ title }).validate());
    expect(errors[path]?.message).toContain(message);
  });

  test('a policy’s fields cover their translations', () =>
    fr(async () => {
      const book = (await allowed(Book, { id: 1, level: 1 } as never).get(tides.id))!;
      await book.update({ title: 'Marées' });
      await expect(book.update({ blurb: { ar: 'x' } })).rejects.toMatchObject({ errors: { blurb: {} } });
    }));

  test('a form has an input for each language, whatever its own', async () => {
    const [visitor, path] = [await signedIn(), `/fr/book/${tides.id}`];
    const page = await visitor.get(path);
    const form = admin.formOf(page);
    expect(form).toMatchObject({
      'title[original]': ['Tides'],
      'title[fr]': ['Écumes'],
      'title[fr-CA]': [''],
    });
    expect(page.text).toMatch(
      />العربية<\/label>.*?<input[^>]* name="title\[ar\]"[^>]* maxlength="20"[^>]* lang="ar" dir="rtl"/s,
    );
    expect(page.text.match(/name="[^"]*"(?=[^>]* required)/g)).toEqual(['name="title[original]"']);
    expect(page.text).toMatch(/<textarea[^>]* name="blurb\[fr\]"/);

    const failed = await visitor.post(path, {
      ...form,
      'title[original]': '',
      'title[fr]': 'rude',
      'blurb[fr]': 'Gardé',
    });
    expect(failed.status).toBe(422);
    expect(failed.text).toMatch(
      /id="field-title-original-notes"><p data-error role="alert">[^<]*obligatoire/,
    );
    expect(failed.text).toMatch(/id="field-title-fr-notes"><p data-error role="alert">Be polite/);
    expect(admin.formOf(failed)).toMatchObject({ 'title[fr]': ['rude'], 'blurb[fr]': ['Gardé'] });

    await visitor.post(path, { ...form, 'title[fr]': '<b>Marées', 'title[ar]': '', 'blurb[fr]': 'a\r\nb' });
    expect(await stored(tides.id)).toEqual({ original: 'Tides', fr: '<b>Marées' });
    expect(await fr(async () => (await Book.get(tides.id))!.blurb)).toBe('a\nb');
    await visitor.post(path, { title: 'Plain' });
    expect(await stored(tides.id)).toEqual({ original: 'Tides', fr: 'Plain' });
    expect((await visitor.post(path, {})).status).toBe(422);
  });

  test('a form’s rows have them too', async () => {
    const visitor = app.visitor();
    expect((await visitor.get('/fr/shelf')).text).toContain('name="books[__row1__][title][fr]"');
    const sent = {
      'name[original]': 'Sky',
      'books[0][title][original]': 'Stars',
      'books[0][title][fr]': 'Astres',
    };
    const { id } = (await visitor.post('/fr/shelf', sent)).json();
    expect(await stored((await en(() => Book.where('shelfId', '=', id).first())).id)).toEqual({
      original: 'Stars',
      fr: 'Astres',
    });
  });

  test('a resource reads and writes the language of its address', async () => {
    const visitor = await signedIn();
    const json = (await visitor.get(`/fr/api/${tides.id}`, asJson)).json();
    expect(json.title).toBe('Écumes');
    const raw = await visitor.request('PATCH', `/api/${tides.id}`, {
      json: { titleTranslations: { fr: 'x' } },
    });
    expect(raw.status).toBe(422);
    await visitor.request('PATCH', `/fr/api/${tides.id}`, { json: { ...json, title: 'Marées' } });
    await visitor.request('PATCH', `/fr-CA/api/${tides.id}`, { json: { title: 'Marées' } });
    expect(await stored(tides.id)).toEqual({ original: 'Tides', fr: 'Marées', ar: 'المد' });
  });

  test('the admin has the inputs of just those fields that a policy lets the user write', async () => {
    const form = admin.formOf(await (await signedIn(1)).get(`/db/books/${tides.id}`));
    expect(Object.keys(form).filter((name) => name.endsWith('.fr'))).toEqual(['title.fr']);
  });

  test('the admin edits each language, searches all, and its CSV keeps them', async () => {
    const [visitor, path] = [await signedIn(), `/fr/db/books/${tides.id}`];
    const page = await visitor.get(path);
    const form = admin.formOf(page);
    expect(form).toMatchObject({ title: ['Tides'], 'title.fr': ['Écumes'], 'title.fr-CA': [''] });
    expect(form).not.toHaveProperty('titleTranslations');
    expect(admin.textOf(page)).toContain('Title (Français)');
    expect(admin.textOf(page)).not.toContain('translations');
    const failed = await visitor.post(path, { ...form, 'title.ar': 'rude' });
    expect(admin.notesOf(failed, 'title.ar')).toBe('Be polite.');

    await admin.edit(visitor, path, { title: 'Waves', 'title.fr': 'Vagues', 'title.ar': '' });
    expect(await stored(tides.id)).toEqual({ original: 'Waves', fr: 'Vagues' });
    const late = await visitor.post(path, { ...form, 'title.fr-CA': 'Houle' });
    expect([late.status, admin.notesOf(late, 'title.fr')]).toEqual([409, expect.stringContaining('Vagues')]);
    expect(admin.namesOf(await visitor.get('/fr/db/books?q=vagues'))).toEqual(['Waves']);

    const csv = (await visitor.get('/fr/db/books/export')).text;
    await en(async () => (await Book.get(tides.id))!.update({ title: { original: 'Lost', fr: null } }));
    await admin.importCsv(visitor, 'books', csv);
    expect(await stored(tides.id)).toEqual({ original: 'Waves', fr: 'Vagues' });
    const empty = await admin.preview(visitor, 'books', 'title,titleTranslations\nOdd,"{""fr"":null}"');
    expect(empty.text).not.toContain('name="confirmed"');
  });
});

test('what cannot be translated is refused', () => {
  const name = translated(string(9));
  expect(() => translated(integer() as never)).toThrow('takes a string() or a text()');
  expect(() => model('a', { name }, { key: 'name' })).toThrow('"name" is translated, so it cannot be a key');
  expect(() => model('a', { name: name.secret() })).toThrow('"name" is translated');
  expect(() => model('a', { name, nameTranslations: string(9) })).toThrow(
    'needs the name "nameTranslations"',
  );
  expect(() => (recordOf(Shelf, { by: 'name' }).meta() as any).source()).toThrow(
    'neither secret nor translated',
  );
});
