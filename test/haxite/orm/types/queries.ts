import { integer, model, string, type Json, type Query } from 'haxite/orm';
import { Club, Figure, Poster, Sale, Setting, Show, Ticket } from '../everyday/shop.js';
import { Book, Writer } from '../library.js';
import { exactly } from './exactly.js';

// Totals
const figures = Figure.all();
exactly<number>()(await figures.sum('whole'));
exactly<bigint>()(await figures.sum('huge'));
exactly<string>()(await figures.sum('money'));
exactly<number | null>()(await figures.avg('huge'));
exactly<string | null>()(await Sale.all().avg('ticket.price'));
exactly<Date | null>()(await figures.max('instant'));
// @ts-expect-error text has no sum
await figures.sum('words');
// @ts-expect-error nor has JSON
await figures.sum('data');
// @ts-expect-error a boolean has no maximum
await figures.max('flag');
// @ts-expect-error a show has many tickets
await Show.all().sum('tickets.price');

const groups = Ticket.all().groupBy(['hidden', 'show.title'], (of) => ({
  n: of.count(),
  worth: of.sum('price'),
}));
exactly<{ hidden: boolean; 'show.title': string | null; n: number; worth: string }[]>()(
  await groups.where('n', '>', 1).orderBy('worth', 'desc').orderBy('show.title', 'a-z'),
);
exactly<{ showId: number } | null>()(await Ticket.all().groupBy('showId').first());
exactly<{ n: number }[]>()(await Ticket.all().groupBy([], (of) => ({ n: of.count() })));
// @ts-expect-error not grouped by
groups.orderBy('name');
// @ts-expect-error wrong value type
groups.where('n', '>', '1');
// @ts-expect-error no such field
Ticket.all().groupBy(['hidden', 'nope']);

const shows = Show.with('club').compute((of) => ({
  sold: of.sum('tickets.sales.seats', (is) => is('seats', '>', 1)),
  kinds: of.count('tickets', { hidden: false }),
  least: of.min('tickets.price'),
}));
for (const show of await shows.where('sold', '>', 1).where({ kinds: 1 }).orderBy('least').with('genres')) {
  exactly<number>()(show.sold);
  exactly<string | null>()(show.least);
  exactly<string>()(show.club.name);
  exactly<number>()(({} as Json<typeof show>).kinds);
  ((plain: Show) => plain)(await show.update({ views: 1 }));
  // @ts-expect-error a total cannot be written
  await show.update({ sold: 1 });
}
// @ts-expect-error it was not computed
console.log((await Show.get(1))?.sold);
// @ts-expect-error wrong value type
shows.where('sold', '>', '1');
// @ts-expect-error no such relation
Show.all().compute((of) => ({ n: of.count('tickets.sails') }));
// @ts-expect-error its own field
Show.all().compute((of) => ({ n: of.sum('views') }));
// @ts-expect-error text has no sum
Show.all().compute((of) => ({ n: of.sum('tickets.name') }));
// @ts-expect-error the condition is on sales
Show.all().compute((of) => ({ n: of.count('tickets.sales', (is) => is('price', '=', '1')) }));

// Choosing
const chosen = await Ticket.with('sales')
  .select('name', 'show.club.city')
  .where('price', '>', '1')
  .orderBy('left')
  .first();
exactly<{ name: string; 'show.club.city': string | null; sales: readonly Sale[] } | null>()(chosen);
// @ts-expect-error not chosen
console.log(chosen?.price);
// @ts-expect-error no record
await chosen?.save();
// @ts-expect-error no such field
Ticket.all().select('name', 'prize');

// Paths
Sale.where('ticket.show.club.name', '=', 'North').orderBy('ticket.show.club.city', 'a-z');
Club.where((is) => is('shows.tickets.sales.seats', 'in', [1]));
Sale.orderBy('ticket.show.title', 'desc');
// @ts-expect-error no such field
Sale.where('ticket.show.club.nme', '=', 'North');
// @ts-expect-error no such relation
Sale.where('ticket.shoe.title', '=', 'Aida');
// @ts-expect-error a relation is no field
Sale.where('ticket.show.club', '=', 1);
// @ts-expect-error wrong value type
Sale.where('ticket.show.club.name', '=', 1);
// @ts-expect-error any text is no field
Sale.orderBy('seats' as string);
// @ts-expect-error a show has many tickets
Show.orderBy('tickets.price');
// @ts-expect-error numbers have no alphabet
Show.orderBy('views', 'a-z');
Show.all().search('aida', ['title', 'tickets.name']);
// @ts-expect-error not text
Show.all().search('aida', ['title', 'views']);

// Loaded relations
for (const club of await Club.with('shows', (all) =>
  all
    .compute((of) => ({ kinds: of.count('tickets') }))
    .orderBy('kinds')
    .limit(2)
    .with('tickets', (each) => each.limit(1)),
)) {
  exactly<number[]>()(club.shows.map(({ kinds }) => kinds));
  exactly<string | undefined>()(club.shows[0]?.tickets[0]?.price);
  // @ts-expect-error not loaded
  console.log(club.shows[0]?.poster);
}
exactly<readonly Ticket[] | undefined>()(
  (
    await Show.all()
      .with('tickets', (all) => all.limit(1))
      .first()
  )?.tickets,
);
// @ts-expect-error a field of the parent
Show.with('tickets', (all) => all.orderBy('title'));
// @ts-expect-error it must give the query back
Show.with('tickets', (all) => all.select('name'));

// Writing
exactly<number>()(await Ticket.all().increment({ left: -1, price: '0.10' }, { hidden: true }));
// @ts-expect-error not a number
await Ticket.all().increment({ name: 'a' });
// @ts-expect-error a decimal is text
await Ticket.all().increment({ price: 1 });
exactly<Setting>()(await Setting.all().upsert({ name: 'a' }, { by: 'name', update: ['value'] }));
// @ts-expect-error it may have to be created
await Setting.all().upsert({ value: 1 }, { by: 'name' });
// @ts-expect-error no such field
await Setting.all().upsert({ name: 'a' }, { by: 'nme' });
await Club.create({
  name: 'c',
  shows: [{ title: 'T', poster: { caption: 'c' }, tickets: [{ name: 'a', sales: [{ seats: 1 }] }] }],
});
new Show({ clubId: 1, title: 'T', poster: new Poster({ showId: 1, caption: 'c' }) });
// @ts-expect-error a ticket needs a name
await Show.create({ clubId: 1, title: 'T', tickets: [{ price: '1' }] });
// @ts-expect-error no such field
await Show.create({ clubId: 1, title: 'T', tickets: [{ name: 'a', prize: '1' }] });
// @ts-expect-error a review by this writer's book needs its other values to be right
await Writer.create({ login: 'a', books: [{ title: 'T', reviews: [{ stars: '5' }] }] });
// @ts-expect-error insertMany writes no children
await Show.insertMany([{ clubId: 1, title: 'T', tickets: [] }]);
// @ts-expect-error the set names no field
model('t', { a: string(1) }, { unique: [{ fields: ['b'], ignoreCase: true }] });

// What a released site may have
class Own extends model('own', { sum: integer(), select: integer(), increment: integer() }) {
  static upsert(count: number) {
    return count;
  }
  static search = 'mine';
}
exactly<number>()(await Own.all().sum('sum'));
export const sortedBy = <Name extends 'title' | 'pages'>(name: Name) =>
  Book.orderBy(name, 'desc').orderBy(name, 'asc');
export const paged = <R, Paths extends string>(query: Query<R, Paths>) => query.limit(1).page(1);
await paged(Book.with('author'));
export let reassigned = Book.with('author');
reassigned = reassigned.where('pages', '>', 1).orderBy('title');
export const widened: Query<Book> = Book.with('author');
class Novel extends Book {
  retell() {}
}
export const ofSubclass: Query<Book, 'reviews'> = Novel.with('reviews.critic');
