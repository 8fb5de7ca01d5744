import { Club, Genre, Show } from './shop.js';

const sales = (...seats: number[]) => seats.map((each) => ({ seats: each }));

/** Two clubs. Seats sold: Aida 9, of which 4 are of a hidden ticket; Carmen 2; Dido 0; Elektra 5. */
export async function seed() {
  const [opera, old] = [await Genre.create({ name: 'opera' }), await Genre.create({ name: 'old' })];
  const north = await Club.create({ name: 'North', city: 'Zug' });
  const south = await Club.create({ name: 'South', city: 'Évian' });
  const aida = await Show.create({
    club: north,
    title: 'Aida',
    genres: [opera, old],
    poster: { caption: 'Nile' },
    tickets: [
      { name: 'stalls', price: '0.10', sales: sales(2, 3) },
      { name: 'box', price: '0.20' },
      { name: 'staff', price: '9.00', hidden: true, sales: sales(4) },
    ],
  });
  const carmen = await Show.create({
    club: north,
    title: 'Carmen',
    genres: [opera],
    tickets: [{ name: 'stalls', price: '10.00', sales: sales(2) }],
  });
  const dido = await Show.create({ club: north, title: 'Dido' });
  const elektra = await Show.create({
    club: south,
    title: 'Elektra',
    genres: [opera],
    tickets: [{ name: 'stalls', price: '7.00', sales: sales(5) }],
  });
  return { north, south, aida, carmen, dido, elektra, member: { clubId: north.id } as never };
}

export const titles = (shows: readonly { title: string }[]) => shows.map(({ title }) => title).join(' ');

export async function walk<Item>(query: AsyncIterable<Item>) {
  const items: Item[] = [];
  for await (const item of query) items.push(item);
  return items;
}

/** The messages of a refusal, by field. */
export async function refusalOf(work: PromiseLike<unknown>) {
  const error = await work.then(
    () => new Error('It was not refused.'),
    (thrown) => thrown,
  );
  if (!error.errors) throw error;
  const entries = Object.entries<{ message: string }>(error.errors);
  return Object.fromEntries(
    entries.map(([name, { message }]) => [name, message.replace('haxite.model.', '')]),
  );
}

/** Seeded, from 0 up to `below`. */
export function randomFrom(state: number) {
  return (below: number) => (state = (state * 48271) % 2147483647) % below;
}
