// What models do with no database.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { IntlMessageFormat } from 'intl-messageformat';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  belongsTo,
  describeModel,
  hasMany,
  isModel,
  json,
  manyToMany,
  model,
  openDatabase,
  resolveModels,
  string,
  text,
} from '../../../server/haxite/orm/index.js';
import { repoRoot } from '../../support/folders.js';
import { Book, Sample, Shelf, Stock, Writer } from './library.js';

describe('validation', () => {
  test('gives the errors by field', async () => {
    expect(await new Book({ title: ' ', pages: 0.5 } as any).validate()).toEqual({
      title: { message: 'titleRequired' },
      pages: { message: 'haxite.model.notInteger' },
      authorId: { message: 'haxite.model.required' },
    });
  });

  test.each(['en', 'fr'])(
    'each built-in message has a text in %s that its arguments fill',
    async (language) => {
      const texts = JSON.parse(
        readFileSync(join(repoRoot, `server/haxite/orm/locales/${language}.json`), 'utf8'),
      );
      const wrong = {
        short: 'too long',
        long: 1,
        whole: 2 ** 60,
        huge: 1,
        real: NaN,
        money: '0.001',
        flag: 1,
        day: '',
        instant: 1,
        mood: '',
        data: [NaN],
        blob: 1,
      };
      const errors = Object.values(await new Sample(wrong as any).validate());
      const sentences = errors.map(({ message, args }) =>
        new IntlMessageFormat(texts[message], language).format(args as any),
      );
      expect(new Set(sentences).size).toBe(12);
      expect(sentences[0]).toMatch(/5 c/);
    },
  );

  test('an unknown field never reaches a record, and defaults are not shared', () => {
    expect(() => new Writer({ login: 'a', levle: 10 } as any)).toThrow(
      'Writer has no field "levle". Did you mean "level"?',
    );
    expect(() => new Writer(JSON.parse('{ "__proto__": {} }'))).toThrow('has no field "__proto__"');
    const Basket = model('baskets', { items: json<number[]>().default([]) });
    new Basket().items.push(1);
    expect(new Basket().items).toEqual([]);
  });
});

describe('in a browser', () => {
  const book = new Book({
    title: 'T',
    author: new Writer({ id: 1, login: 'ada', hash: 'hunter2', created: new Date(5) }),
  });

  test('JSON leaves out secret fields, in related records too', () => {
    expect(JSON.stringify(book)).toContain('"login":"ada"');
    expect(JSON.stringify(book)).not.toMatch(/hash|hunter2/);
  });

  test('a bundle with no database code revives and validates a record', async () => {
    const { outputFiles, metafile } = await build({
      entryPoints: [join(import.meta.dirname, 'library.ts')],
      conditions: ['haxite-source'],
      bundle: true,
      minify: true,
      platform: 'browser',
      globalName: 'models',
      write: false,
      metafile: true,
    });
    expect(
      Object.keys(metafile.inputs).filter((path) =>
        /kysely\/|sqlite|orm\/(database|queries|migrations)/.test(path),
      ),
    ).toEqual([]);
    const page = runInNewContext(`${outputFiles[0].text}; models`);
    const revived = page.Book.revive(JSON.parse(JSON.stringify(book)));
    expect([revived.author.title, revived.author.created.getTime(), await revived.author.validate()]).toEqual(
      ['@ada', 5, {}],
    );
    revived.title = ' ';
    expect(await revived.validate()).toEqual({ title: { message: 'titleRequired' } });
    expect(() => page.Book.all()).toThrow('For a list or a query, call() a route');
  });

  test('revive takes no secret from its input, and leaves bad values to validation', async () => {
    const writer = Writer.revive({ id: 1, login: ['a'], hash: 'mine', created: 'soon', extra: 1 });
    expect([writer.hash, 'extra' in writer, Object.keys(await writer.validate())]).toEqual([
      undefined,
      false,
      ['login', 'created'],
    ]);
    await expect(Writer.revive({ id: 1, login: 'a' }).save()).rejects.toThrow(
      'A revived Writer is only a copy',
    );
    expect(() => Writer.revive('{}')).toThrow('takes a parsed JSON object');
  });
});

describe('declarations', () => {
  test('describeModel gives keys, fields and relations as plain data', () => {
    const { key, fields, relations } = describeModel(Writer);
    expect([key, describeModel(Stock).key]).toEqual([['id'], ['shop', 'item']]);
    expect(fields).toMatchObject([
      { name: 'id', builtIn: true, generated: true },
      { name: 'login', kind: 'string', length: 20, unique: true, nullable: false },
      { name: 'level', min: 0, max: 10, default: 1 },
      { name: 'hash', secret: true },
      { name: 'mentorId', kind: 'integer', nullable: true, indexed: true },
      { name: 'created' },
      { name: 'modified' },
    ]);
    expect(relations.find(({ name }) => name === 'books')).toMatchObject({
      kind: 'hasMany',
      target: Book,
      field: 'id',
      targetField: 'authorId',
      onDelete: 'restrict',
    });
  });

  test("a link table leaves out the prefix of the framework's tables", () => {
    const User = model('haxite_users', {});
    const Post = model('posts', { readers: manyToMany(() => User) });
    expect(describeModel(Post).relations[0].through).toEqual({
      table: 'posts_users',
      column: 'postId',
      targetColumn: 'userId',
    });
  });

  test('resolveModels keeps the most derived model of each table', () => {
    class Member extends Writer.extend({ bio: text().nullable() }) {}
    class Rival extends Writer {}
    expect(resolveModels([Writer, Book, Member, Book])).toEqual([Member, Book]);
    expect(() => resolveModels([Member, Rival])).toThrow(
      'The models Member and Rival both use the table "writers"',
    );
    expect([Member, Date, {}, new Stock({} as any)].map(isModel)).toEqual([true, false, false, false]);
  });

  test.each<[() => any, string]>([
    [() => model('t', { save: text() }), 'already has a "save"'],
    [() => model('t', { id: text() }), "pass { key: 'id' }"],
    [() => model('t', { a: text as any }), 'must be a field such as text()'],
    [() => model('t', { a: string(2).default('abc') }), 'must have at most 2 characters'],
    [() => model('t', { a: text(), b: text().column('A') }), 'both use the column "A"'],
    [() => model('t', { a: belongsTo(Writer as any) }), 'needs a function that gives a model'],
    [() => model('t', { a: belongsTo(() => Writer, { onDelete: 'set null' }) }), 'must be .nullable()'],
    [() => model('t', { a: belongsTo(() => Stock) }), 'needs Stock to have a key of one field'],
    [() => model('t', { a: hasMany(() => Book) }), 'needs Book to have a belongsTo'],
    [
      () => model('t', { a: manyToMany(() => Shelf), b: manyToMany(() => Shelf) }),
      'both use the link table "shelves_t"',
    ],
    [() => Writer.extend({ bio: text() }), '"bio" must be .nullable() or have a .default()'],
    [() => Writer.extend({ login: text().nullable() }), 'already has a "login"'],
  ])('a mistake is named at start (%#)', (declare, message) => {
    expect(() => resolveModels([declare()])).toThrow(message);
  });
});

test('work that never ends on a closed database does not choose among later ones', async () => {
  const first = await openDatabase('sqlite::memory:');
  void first.run(() => new Promise(() => {}));
  await first.close();
  for (const database of [await openDatabase('sqlite::memory:'), await openDatabase('sqlite::memory:')])
    onTestFinished(() => database.close());
  expect(() => Writer.all()).toThrow('2 databases are open');
});
