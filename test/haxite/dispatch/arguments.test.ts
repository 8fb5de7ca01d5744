import { get, post, validPattern } from 'haxite';
import { afterAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { tempFolder } from '../../support/folders.js';
import { asJson, openSite } from '../../support/site.js';

const Word = z.object({ word: z.string() });
const Mixed = z.object({
  count: z.int().optional(),
  price: z.number().nullable().optional(),
  agreed: z.boolean().default(true),
  tags: z.array(z.string()),
  name: z.string().optional(),
  day: z.date().optional(),
  big: z.bigint().transform(String).optional(),
});
const Order = z.object({
  id: z.int(),
  name: z.string().min(3),
  email: z.email(),
  code: z.string(),
  pass: z.string(),
});
const Custom = z.object({
  a: z.string().min(2, 'wrongLogin'),
  b: z.string().refine(() => false, 'Never right'),
});
const Either = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('n'), n: z.int() }),
  z.object({ kind: z.literal('s'), s: z.string() }),
]);
const foreign = {
  '~standard': {
    version: 1,
    vendor: 'other',
    validate: ({ n }) =>
      n === '1' ? { value: { n: 1 } } : { issues: [{ message: 'No', path: [{ key: 'n' }] }] },
  },
};

class Routes {
  @get('/mixed', Mixed) @post('/mixed', Mixed) mixed(c, args) {
    return c.json(args);
  }
  @post(Word) @validPattern({ word: /[a-z]+/ }) plain(c, args) {
    return c.json(args);
  }
  @post(Word) @validPattern({ word: /^a$|b+/gmy }) flagged(c, args) {
    return c.json(args);
  }
  @post(Mixed) @validPattern({ tags: /[a-z]/, name: /x/ }) each(c, args) {
    return c.json(args);
  }
  @get('/order/:id', z.object({ id: z.int() })) form(c, { id }) {
    return c.render('order', { id });
  }
  @post('/order/:id', Order) @validPattern({ code: /\d+/ }) order(c, args) {
    return c.json(args);
  }
  @post(Custom) custom(c) {
    return c.json(null);
  }
  @post() byHand(c) {
    return c.invalid({ a: 'wrongLogin', b: 'Never right' });
  }
  @post(Either) either(c, args) {
    return c.json(args);
  }
  @post(foreign) other(c, args) {
    return c.json(args);
  }
  @post(z.looseObject({})) loose(c, args) {
    return c.json({ keys: Object.keys(args), polluted: 'level' in args });
  }
  @post(z.object({ constructor: z.string().optional() })) odd(c, args) {
    return c.json(Object.keys(args));
  }
  @post(z.object({ file: z.file(), note: z.string() })) async upload(c, { file, note }) {
    return c.json([file.name, await file.text(), note]);
  }
}

const views = tempFolder({
  'order.njk': '{{ id }} {{ params | dump | safe }} {{ errors | dump | safe }} {{ params.name }}',
});
const app = await openSite({ routes: Routes, views: { roots: [views] } });
afterAll(() => app.close());
const visitor = app.visitor({ headers: asJson });
const send = async (path, form) => (await visitor.post(`/t/${path}`, form)).json();
const sendJson = async (path, json) => (await visitor.request('POST', `/t/${path}`, { json })).json();
const refused = async (path, form) => Object.keys((await send(path, form)).error?.fields ?? {});

describe('a pattern', () => {
  test.each(['bob<script>', 'bob\n', '\nbob', 'Bob'])(
    'covers the whole value, so %j is refused',
    async (word) => {
      expect(await refused('plain', { word })).toEqual(['word']);
    },
  );

  test('with the g, y and m flags gives the same answer every time, for the whole value', async () => {
    for (const word of ['a', 'a', 'bb', 'bb']) expect(await send('flagged', { word })).toEqual({ word });
    for (const word of ['a\nb', 'ab', 'x\na']) expect(await refused('flagged', { word })).toEqual(['word']);
  });

  test('applies to each item of a list, and not to a field left empty', async () => {
    expect(await refused('each', { tags: ['a', 'b'], name: '' })).toEqual([]);
    expect(await refused('each', { tags: ['a', 'bb'] })).toEqual(['tags']);
  });
});

describe('conversion', () => {
  test('an empty optional number has no value, and an empty nullable one is null', async () => {
    expect(await send('mixed', { count: '', price: '' })).toEqual({ price: null, agreed: false, tags: [] });
  });

  test('0 and false are kept', async () => {
    expect(await send('mixed', { count: 0, agreed: false })).toMatchObject({ count: 0, agreed: false });
    expect(await sendJson('mixed', { count: 0, agreed: false, tags: [] })).toMatchObject({
      count: 0,
      agreed: false,
    });
  });

  test('an unticked checkbox is false, where a query or JSON leaves the default', async () => {
    expect((await send('mixed', {})).agreed).toBe(false);
    expect((await send('mixed', { agreed: 'on' })).agreed).toBe(true);
    expect((await visitor.get('/t/mixed')).json().agreed).toBe(true);
    expect((await sendJson('mixed', { tags: [] })).agreed).toBe(true);
  });

  test.each([1, 25])('a list sent %i times is a list', async (length) => {
    const tags = Array.from({ length }, (_, at) => `t${at}`);
    expect((await send('mixed', { tags })).tags).toEqual(tags);
    expect((await visitor.get(`/t/mixed?${tags.map((tag) => `tags=${tag}`).join('&')}`)).json().tags).toEqual(
      tags,
    );
  });

  test('a single field sent twice is refused', async () => {
    const { error } = await send('mixed', { name: ['a', 'b'] });
    expect(error.fields).toEqual({
      name: { kind: 'invalid', message: 'This field was sent more than once.' },
    });
  });

  test.each(['12abc', '1e400', '9007199254740993', '1.5', '0x10', ' '])('%j is no integer', async (count) => {
    expect((await send('mixed', { count })).error.fields).toEqual({
      count: { kind: 'invalid', message: 'Enter a whole number.' },
    });
  });

  test.each(['1e400', '9007199254740993', 'null'])('%s in JSON is no integer', async (count) => {
    const body = `{"tags":[],"count":${count}}`;
    const response = await visitor.request('POST', '/t/mixed', {
      body,
      headers: { 'content-type': 'application/json' },
    });
    expect(Object.keys(response.json().error.fields)).toEqual(['count']);
  });

  test('dates are UTC and must exist, and big integers are exact', async () => {
    const args = await send('mixed', { day: '2024-02-29T10:30', big: '9007199254740993' });
    expect(args).toMatchObject({ day: '2024-02-29T10:30:00.000Z', big: '9007199254740993' });
    expect(await refused('mixed', { day: '2023-02-29', price: 'Infinity' })).toEqual(['price', 'day']);
  });

  test('text that a database would refuse or change is refused', async () => {
    expect(await refused('mixed', { name: 'a\0b' })).toEqual(['name']);
    expect((await sendJson('mixed', { tags: ['\ud800'] })).error.status).toBe(422);
  });

  test('each branch of a union is converted', async () => {
    expect(await send('either', { kind: 'n', n: '4' })).toEqual({ kind: 'n', n: 4 });
  });

  test('a file arrives with its name and bytes', async () => {
    const form = new FormData();
    form.set('file', new File(['été'], 'notes é.txt'));
    form.set('note', 'à voir');
    expect(await send('upload', form)).toEqual(['notes é.txt', 'été', 'à voir']);
    expect(await refused('upload', { file: 'text', note: 'x' })).toEqual(['file']);
  });
});

describe('what the schema does not name', () => {
  test('never reaches the handler', async () => {
    expect(await send('plain', { word: 'a', level: 10, ['__proto__']: 'x' })).toEqual({ word: 'a' });
    expect(await sendJson('plain', JSON.parse('{"word":"a","level":10,"__proto__":{"level":10}}'))).toEqual({
      word: 'a',
    });
  });

  test('reaches it through a loose schema, except for __proto__', async () => {
    expect(await sendJson('loose', JSON.parse('{"a":1,"__proto__":{"level":10}}'))).toEqual({
      keys: ['a'],
      polluted: false,
    });
  });

  test('is not inherited from Object', async () => {
    expect(await send('odd', {})).toEqual([]);
  });

  test('and a body cannot replace an argument of the path', async () => {
    expect(
      (await send('order/7', { id: 8, name: 'Ada', email: 'a@b.example', code: '1', pass: 'p' })).id,
    ).toBe(7);
  });
});

describe('errors', () => {
  const form = { name: '<b', email: '', code: 'x', pass: 'hunter2 hunter2' };

  test('come all at once, by field, missing told from invalid, in the visitor’s language', async () => {
    const response = await visitor.post('/t/order/7', form, { 'accept-language': 'fr' });
    expect(response.status).toBe(422);
    expect(response.json().error.fields).toEqual({
      name: { kind: 'invalid', message: 'Utilisez au moins 3 caractères.' },
      email: { kind: 'missing', message: 'Ce champ est obligatoire.' },
      code: { kind: 'invalid', message: 'Cette valeur n’a pas le format attendu.' },
    });
  });

  test('show the form again with its messages and values, but no password', async () => {
    const { status, text } = await app.visitor().post('/t/order/7', form);
    expect(status).toBe(422);
    expect(text).toMatch(
      /^7 \{"id":"7","name":"<b","code":"x"\} \{"name":"Use at least 3 characters.",.* &lt;b$/,
    );
  });

  test('are listed on the error page where there is no form', async () => {
    const { status, text } = await app.visitor().get('/t/mixed?count=x');
    expect([status, text]).toEqual([
      422,
      expect.stringContaining('<code>count</code> Enter a whole number.'),
    ]);
  });

  test.each(['custom', 'byHand'])(
    'of %s use the site’s own message, as a text id or as it is',
    async (path) => {
      const { fields } = (await send(path, { a: 'x', b: 'y' })).error;
      expect([fields.a.message, fields.b.message]).toEqual(['Wrong login or password.', 'Never right']);
    },
  );

  test('come from any Standard Schema validator', async () => {
    expect(await send('other', { n: '1' })).toEqual({ n: 1 });
    expect((await send('other', { n: '2' })).error.fields.n.kind).toBe('invalid');
    expect((await send('other', {})).error.fields.n.kind).toBe('missing');
  });
});
