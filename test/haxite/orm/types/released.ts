// Unusual code that compiles against release 0.1.0, and so must always compile.
import { bigint, decimal, float, integer, model, string, type Query } from 'haxite/orm';
import { Book, Sample, Writer } from '../library.js';

let books = Book.all();
books = books.where('pages', '>', 1).orderBy('title');
books = Book.with('author');
const loaded: Query<Book, 'author'> = Book.with('author', 'reviews');
const paged = <R, Paths extends string>(query: Query<R, Paths>) => query.limit(5).page(1);
const newest = <R extends Book>(query: Query<R>) => query.first();
await Promise.all([paged(loaded), newest(books)]);

declare const sort: 'title' | 'pages' | 'created';
declare const direction: 'asc' | 'desc';
await Book.orderBy(sort, direction).orderBy(sort);
await Book.where(sort, '!=', null as never).where('author.login', 'in', ['a']);
await Book.orderBy<Book>('title');
await Book.where<Book, 'title', '='>('title', '=', '');

await Book.where((is) => is<'author.login', '='>('author.login', '=', 'a')).after({ title: 'a', id: 1 });
export const login: string | undefined = (await loaded.get(1))?.author.login;
export const numbers = model('numbers', { whole: bigint().unique(), real: float() });

type Sort = Parameters<Query<Book>['orderBy']>[0];
type Way = Parameters<Query<Book>['orderBy']>[1];
export const sorted = (field: Sort, way: Way) => Book.all().orderBy(field, way);
export const fields: Sort[] = ['title', 'pages'];
export const way: Way = 'desc';

type Values = Parameters<typeof Book.create<Book>>[0];
export const make = (values: Values) => new Book(values).save();
await Writer.create({ login: 'a' });

let amount = decimal(8, 2);
amount = string(10);
const members: Record<string, ReturnType<typeof string>> = { price: decimal(8, 2), amount };
export class Loose extends model('loose', members) {}

// Names that queries and policies now use are still free on a model.
export class Own extends model('own', {
  sum: integer(),
  select: integer(),
  policy: string(9),
  can: integer(),
}) {
  static policy = 1;
  static upsert(name: string) {
    return this.where({ policy: name }).orderBy('sum').first();
  }
  static newest<R extends Own>(this: typeof Own & { prototype: R }) {
    return this.orderBy('created', 'desc');
  }
  increment() {
    return this.update<Own>({ sum: this.sum + 1 });
  }
}
await Sample.where('money', '>', '1').orderBy('money').update({ money: '2' });
