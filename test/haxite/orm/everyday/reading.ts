import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { caselessText, foldedText } from '../../../../server/haxite/orm/database/folding-sql.js';
import { folded, foldingTables, withoutCase } from '../../../../server/haxite/orm/fields/folding.js';
import { queriesOf } from '../sites.js';
import type { Context } from '../suite/context.js';
import { randomFrom, seed, titles, walk } from './seed.js';
import { Club, Figure, Genre, Poster, Sale, Show, Ticket } from './shop.js';

const wordsOf = async (query: PromiseLike<Figure[]>) => (await query).map(({ words }) => words);

export function readingTests(context: Context) {
  test('select reads only what is chosen, and gives plain objects', async () => {
    const { aida } = await seed();
    const query = Ticket.with('sales')
      .select('price', 'hidden', 'show.club.name')
      .orderBy('name', 'desc')
      .where({ showId: aida.id });
    const [statement] = await queriesOf(context.database, () => query);
    expect(statement).not.toMatch(/\.["`]created/);
    expect(await query.first()).toStrictEqual({
      price: '0.10',
      hidden: false,
      'show.club.name': 'North',
      sales: [expect.any(Sale), expect.any(Sale)],
    });
    expect(await walk(query.limit(2))).toEqual((await query.page(1, 2)).items);
    expect(await Show.with('club').select('title').get(aida.id)).toStrictEqual({
      title: 'Aida',
      club: expect.any(Club),
    });
    expect(
      await Show.all()
        .compute((of) => ({ n: of.count('tickets') }))
        .select('n')
        .get(aida.id),
    ).toStrictEqual({ n: 3 });
  });

  test('conditions and order go through several relations', async () => {
    const { aida } = await seed();
    expect(titles(await Show.where('tickets.sales.seats', '>', 3).orderBy('id'))).toBe('Aida Elektra');
    expect(await Genre.where('shows.club.shows.title', '=', 'Dido').count()).toBe(2);
    const sales = Sale.orderBy('ticket.show.club.name', 'desc')
      .orderBy('ticket.price')
      .orderBy('seats', 'desc');
    expect((await sales).map(({ seats }) => seats)).toEqual([5, 3, 2, 4, 2]);
    await Poster.create({ show: aida, caption: 'A second' });
    expect(titles(await Show.orderBy('poster.caption', 'desc'))).toBe('Aida Elektra Dido Carmen');
    expect(await Show.all().max('poster.caption')).toBe('Nile');
    expect(() => Show.orderBy('tickets.price' as never)).toThrow('Show.tickets holds many records');
  });

  test('a loaded relation has its own conditions, order and limit for each parent, in one query', async () => {
    await seed();
    const query = Show.with('tickets', (tickets) =>
      tickets
        .where('price', '!=', '9')
        .compute((of) => ({ sold: of.count('sales') }))
        .orderBy('sold')
        .limit(1)
        .with('sales'),
    )
      .with('genres', (genres) => genres.orderBy('name', 'z-a').offset(1))
      .with('club', (club) => club.where({ city: 'Zug' }))
      .with('tickets.show')
      .orderBy('id');
    expect(await queriesOf(context.database, () => query)).toHaveLength(6);
    const read = (await query).map(({ tickets, genres }) => [
      ...tickets.map(({ name, sold, sales, show }) => `${show.title} ${name} ${sold} ${sales.length}`),
      ...genres.map(({ name }) => name),
    ]);
    expect(read).toEqual([['Aida box 0 0', 'old'], ['Carmen stalls 1 1'], [], ['Elektra stalls 1 1']]);
    expect((await query).map(({ club }) => club?.name ?? null)).toEqual(['North', 'North', 'North', null]);
    const genres = await Genre.with('shows', (shows) =>
      shows.orderBy('club.name', 'desc').orderBy('title').limit(2),
    ).orderBy('id');
    expect(genres.map(({ shows }) => titles(shows))).toEqual(['Elektra Aida', 'Aida']);
    for (const wrong of [() => Ticket.all().select('id'), () => Genre.all(), () => undefined])
      expect(() => Show.with('tickets', wrong as never)).toThrow('must return the query that it is given');
  });

  test('"eluard" finds Éluard, who comes before Zola', async () => {
    const names = [
      null,
      '100%',
      'de Beauvoir',
      'E\u0301luard, Paul',
      'Éluard, Pierre',
      'Ernaux',
      'L’Œuvre',
      'Łukasz',
      'Straße',
      'Zola',
      'ΟΔΌΣ',
      'Ёж',
      'Жук',
      '東京',
    ];
    await Figure.insertMany(names.toReversed().map((words) => ({ words })));
    const sorted = Figure.orderBy('words', 'a-z');
    expect(await wordsOf(sorted)).toEqual(names);
    expect(await wordsOf(Figure.orderBy('words', 'z-a'))).toEqual(names.toReversed());
    for (const [at, figure] of (await sorted).entries())
      expect(await wordsOf(sorted.after(figure))).toEqual(names.slice(at + 1));
    const found = (text?: string) => wordsOf(sorted.search(text, ['words']));
    expect(await found('eluard')).toEqual(names.slice(3, 5));
    expect(await found(' PAUL  élu ')).toEqual([names[3]]);
    const pairs = {
      "l'oeuvre": 'L’Œuvre',
      STRASSE: 'Straße',
      lukasz: 'Łukasz',
      οδος: 'ΟΔΌΣ',
      еж: 'Ёж',
      京: '東京',
      '%': '100%',
    };
    for (const [text, name] of Object.entries(pairs)) expect(await found(text)).toEqual([name]);
    for (const text of ['_', '\\', '.*', '\0', '\ud800']) expect(await found(text)).toEqual([]);
    for (const text of [' ', undefined]) expect(await found(text)).toEqual(names);
    expect(await wordsOf(Figure.where('words', 'contains', 'eluard'))).toEqual([]);
    expect(() => Figure.orderBy('whole', 'a-z' as never)).toThrow('"a-z" sorts text');
    expect(() => sorted.search('a', [])).toThrow('the fields to look in');
  });

  test('a search finds just the texts that hold it once both are folded', async () => {
    const random = randomFrom(7);
    const alphabet = Array.from("aAeEéÉæÆǽoœsSßẞiIİıςΣόеЁ\u0301’'^]\\-[.*$_ \n😀");
    const draw = (most: number) =>
      Array.from({ length: 1 + random(most) }, () => alphabet[random(alphabet.length)]).join('');
    const long = 'é'.repeat(3000);
    const texts = [...Array.from({ length: 150 }, () => draw(12)), `${long}a`, `${long}b`];
    await Figure.insertMany(texts.map((words) => ({ words })));
    for (const part of [...alphabet, ...Array.from({ length: 80 }, () => draw(3)), 'ae', 'ss', `${long}A`]) {
      const expected = texts.filter((text) => folded(text).includes(folded(part)));
      expect(await wordsOf(Figure.where('words', 'matches', part).orderBy('id')), part).toEqual(expected);
    }
  });

  test('each word of a search may be in another field', async () => {
    await seed();
    expect(titles(await Show.all().search('evian STALLS', ['club.city', 'tickets.name']))).toBe('Elektra');
  });

  test('the database folds every listed letter as JavaScript does', async () => {
    const { dialect, kysely } = context.database;
    const letters = [...foldingTables().accents.keys(), "IiҐԱ'\\?$😀 "].join('');
    const text = `${letters}${withoutCase(letters)}`;
    const { rows } =
      await sql<any>`select ${foldedText(dialect, text)} as a, ${caselessText(dialect, text)} as b`.execute(
        kysely,
      );
    expect(rows).toEqual([{ a: folded(text), b: withoutCase(text) }]);
  });
}
