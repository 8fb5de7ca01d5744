import { get, post } from 'haxite';
import { afterAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { asBrowser, asJson } from '../../support/site.js';
import { openTickets } from './site.js';

const Row = z.object({ name: z.string().min(2), qty: z.int().min(1), pin: z.string().optional() });
const Order = z.object({
  address: z.object({ zip: z.string().length(5), city: z.string() }).optional(),
  rows: z.array(Row),
  l: z.array(z.string()),
});
const Odd = z.object({
  price: z.number().optional(),
  count: z.int().optional(),
  note: z.string().max(3).optional(),
  size: z.union([z.int(), z.literal('all')]).optional(),
  agreed: z.boolean().optional(),
  at: z
    .date()
    .meta({ timeZone: (c) => c.request.headers['x-zone'] ?? 'America/New_York' })
    .optional(),
  scan: z.file().mime(['image/png', 'application/pdf']).optional(),
});
const Club = z.object({
  secretary: z.string(),
  seasonPass: z.string(),
  pin: z.string().meta({ control: 'text' }),
  secret: z.string(),
  name: z.string().min(5),
});

class Routes {
  @get('/order') page(c) {
    return c.render('hand');
  }
  @post('/order', Order) order(c, args) {
    return c.json(args);
  }
  @post(Odd) odd(c, args) {
    return c.json(args);
  }
  @post(z.looseObject({})) loose(c, args) {
    return c.json(args);
  }
  @post(z.object({ 'rows[0][name]': z.string(), rows: z.array(z.string()) })) literal(c, args) {
    return c.json(args);
  }
  @get('/club', z.object({ year: z.int(), name: z.string().optional() })) club(c, args) {
    return c.render('club', { args });
  }
  @post('/club', Club) join(c) {
    return c.invalid({ '': 'The club is full.', 'name+year': '<b>Taken</b>' });
  }
}

const app = await openTickets({
  routes: Routes,
  files: {
    'views/hand.njk': `<body><!-- <form method="post"> --><main><form method="post" action="/search"></form>
<form method="post" action="/t/order"><i>{{ params['rows.0.name'] }}|{{ params['rows.0.pin'] }}|{{ errors['rows.0.qty'] }}</i>
{% if errors['address.zip'] %}<hr>{% endif %}</form></main></body>`,
    'views/club.njk': '<main>{{ args | dump | safe }} {{ params | dump | safe }} {{ errors.name }}</main>',
  },
});
afterAll(() => app.close());

const french = { ...asJson, 'accept-language': 'fr' };
const send = async (path, form, headers: any = asJson) =>
  (await app.visitor().post(`/t/${path}`, form, headers)).json<any>();
const messages = ({ error }) =>
  Object.fromEntries(Object.entries<any>(error.fields).map(([name, { message }]) => [name, message]));

describe('nested fields', () => {
  test('bracketed names give objects, rows and lists', async () => {
    const form = {
      'rows[10][name]': 'late',
      'rows[10][qty]': 2,
      'rows[9][name]': 'early',
      'rows[9][qty]': 1,
      'l[]': ['a', 'b'],
      'address[zip]': '75001',
      'address[city]': 'Paris',
      'rows[9][admin]': 'yes',
    };
    expect(await send('order', form)).toEqual({
      address: { zip: '75001', city: 'Paris' },
      rows: [
        { name: 'early', qty: 1 },
        { name: 'late', qty: 2 },
      ],
      l: ['a', 'b'],
    });
  });

  test('an optional group that was left empty is absent', async () => {
    expect(await send('order', { 'address[zip]': '', 'address[city]': '' })).toEqual({ rows: [], l: [] });
  });

  test('a huge index only orders its row', async () => {
    const form = {
      'rows[4000000000][name]': 'far',
      'rows[4000000000][qty]': 1,
      [`l[${'9'.repeat(400)}]`]: 'x',
    };
    expect(await send('order', form)).toEqual({ rows: [{ name: 'far', qty: 1 }], l: ['x'] });
  });

  test('no name reaches a prototype', async () => {
    const form = {
      'address[__proto__][zip]': '1',
      'rows[__proto__][name]': 'ab',
      'rows[__proto__][qty]': 1,
      'rows[0][constructor][prototype][x]': 1,
    };
    expect(await send('order', form)).toEqual({ rows: [{ name: 'ab', qty: 1 }], l: [] });
    expect([{}.zip, [].name, {}.x]).toEqual([undefined, undefined, undefined]);
  });

  test.each([
    [
      'JSON',
      {
        json: {
          l: [],
          rows: [
            { name: 'a', qty: 1 },
            { name: 'ok', qty: 0 },
          ],
        },
      },
    ],
    [
      'a form',
      { form: { 'rows[3][name]': 'a', 'rows[3][qty]': 1, 'rows[7][name]': 'ok', 'rows[7][qty]': 0 } },
    ],
  ])('each mistake in %s has its path, beside that of the argument', async (_, request) => {
    const response = await app.visitor().request('POST', '/t/order', { ...request, headers: asJson });
    expect(messages(response.json())).toEqual({
      rows: 'Use at least 2 characters.',
      'rows.0.name': 'Use at least 2 characters.',
      'rows.1.qty': 'Enter 1 or more.',
    });
  });

  test('a loose schema, and one that names the brackets, get them as they were sent', async () => {
    expect(await send('loose', { 'rows[0][name]': 'a', 'l[]': 'b' })).toEqual({
      'rows[0][name]': 'a',
      'l[]': 'b',
    });
    expect(await send('literal', { 'rows[0][name]': 'a' })).toEqual({ 'rows[0][name]': 'a', rows: [] });
  });
});

describe('values', () => {
  test.each([
    ['fr', '12,50', 12.5],
    ['fr', '12.5', 12.5],
    ['fr', '-1\u202F234,5', -1234.5],
    ['en', '1,234.5', 1234.5],
    ['en', '12,50', undefined],
    ['fr', '1,2,3', undefined],
    ['fr', '1 23', undefined],
  ])('a visitor in %s who types %s gives %s', async (lang, price, expected) => {
    const answer = await send('odd', { price }, { ...asJson, 'accept-language': lang });
    expect([answer.price, answer.error?.status]).toEqual([expected, expected ? undefined : 422]);
  });

  test('a whole number takes groups but no fraction, and JSON has no language', async () => {
    expect(await send('odd', { count: '1 000' }, french)).toMatchObject({ count: 1000 });
    expect(messages(await send('odd', { count: '1,000' }, french))).toHaveProperty('count');
    expect(
      (await app.visitor().request('POST', '/t/odd', { json: { price: '12,50' }, headers: french })).status,
    ).toBe(422);
  });

  test('a line break counts as one character, and arrives as it was sent', async () => {
    expect(await send('odd', { note: 'a\r\nb' })).toMatchObject({ note: 'a\r\nb' });
    expect(messages(await send('odd', { note: 'a\r\nbc' }))).toEqual({ note: 'Use at most 3 characters.' });
  });

  test('a union takes a number or its word, and a hidden 0 may come before a checkbox', async () => {
    expect(await send('odd', { size: '12', agreed: ['0', 'on'] })).toEqual({ size: 12, agreed: true });
    expect(await send('odd', { size: 'all', agreed: '0' })).toEqual({ size: 'all', agreed: false });
  });

  test.each([
    ['2030-07-01T12:00', undefined, '2030-07-01T16:00:00.000Z'],
    ['2030-07-01T12:00', 'Asia/Kolkata', '2030-07-01T06:30:00.000Z'],
    ['2030-07-01T12:00Z', undefined, '2030-07-01T12:00:00.000Z'],
    ['2030-11-03T01:30', undefined, '2030-11-03T05:30:00.000Z'],
    ['2030-03-10T02:30', undefined, 'The clocks go forward then, so this time does not exist.'],
  ])('the time %s is read in its zone (%s)', async (at, zone, expected) => {
    const answer = await send('odd', { at }, { ...asJson, ...(zone && { 'x-zone': zone }) });
    expect(answer.at ?? messages(answer).at).toBe(expected);
  });

  test('a file of the wrong type is told which are right', async () => {
    const form = new FormData();
    form.set('scan', new File(['x'], 'a.txt', { type: 'text/plain' }));
    expect(messages(await send('odd', form))).toEqual({
      scan: 'Choose a file of one of these types: image/png, application/pdf.',
    });
  });
});

describe('a form that was written by hand', () => {
  const club = { secretary: 'Ada', seasonPass: 'S-1', pin: 'map', secret: 'hush', name: 'Ab', year: 2030 };

  test('gets a summary of the errors that it does not print, in the form that was sent', async () => {
    const form = {
      'rows[0][name]': 'a',
      'rows[0][qty]': 0,
      'rows[0][pin]': '1234',
      'address[zip]': '1',
      'address[city]': 'X',
    };
    const { status, text } = await app.visitor().post('/t/order', form, asBrowser);
    expect(status).toBe(422);
    expect(text).toContain('<form method="post" action="/t/order"><div data-summary role="alert">');
    expect(text).toContain('<i>a||Enter 1 or more.</i>');
    expect(text.match(/<li>.*?<\/li>/g)).toEqual([
      '<li><b>Address › Zip</b> – Use at least 5 characters.</li>',
      '<li><b>Rows › 1 › Name</b> – Use at least 2 characters.</li>',
    ]);
  });

  test('shows errors on no field, as text', async () => {
    const { text } = await app.visitor().post('/t/club', { ...club, name: 'Abelard' }, asBrowser);
    expect(text).toMatch(/^<main><div data-summary/);
    expect(text).toContain('<li>The club is full.</li><li><b>Name+year</b> – &lt;b&gt;Taken&lt;/b&gt;</li>');
  });

  test('is shown again with the query that its page needs, all but its passwords, and no needless summary', async () => {
    const { status, text } = await app.visitor().post('/t/club', club, asBrowser);
    expect([status, text]).toEqual([
      422,
      '<main>{"year":2030} {"year":"2030","secretary":"Ada","seasonPass":"S-1","pin":"map","name":"Ab"} Use at least 5 characters.</main>',
    ]);
  });
});
