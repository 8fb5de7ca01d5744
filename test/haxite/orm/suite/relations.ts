import { expect, test } from 'vitest';
import { MissingRowError, RowInUseError } from '../../../../server/haxite/orm/index.js';
import { Book, Profile, Review, Shelf, Writer } from '../library.js';
import { queriesOf } from '../sites.js';
import type { Context } from './context.js';

async function names(links: AsyncIterable<Shelf>) {
  const found: string[] = [];
  for await (const { name } of links) found.push(name);
  return found.join('');
}

const newBook = (values = {}) => new Book({ title: 'T', author: new Writer({ login: 'ada' }), ...values });

export function relationTests(context: Context) {
  test('with costs one query for each relation, whatever the number of rows', async () => {
    const shelf = await Shelf.create({ name: 'top' });
    for (let index = 0; index < 12; index++) {
      const author = await Writer.create({ login: `w${index}` });
      await Review.create({
        book: await Book.create({ title: `b${index}`, author, shelves: [shelf] }),
        critic: author,
      });
    }
    for (const limit of [2, 12]) {
      const query = Book.with('author', 'reviews.critic', 'shelves').with('reviews').limit(limit);
      expect(await queriesOf(context.database, () => query)).toHaveLength(5);
      const read = (await query).map((book) => [
        book.author.login,
        book.reviews[0].critic?.login,
        book.shelves[0].name,
      ]);
      expect(read).toEqual(Array.from({ length: limit }, (_, index) => [`w${index}`, `w${index}`, 'top']));
    }
  });

  test('a relation that was not loaded is a clear error, never a query', async () => {
    const book: any = await Book.get((await newBook().save()).id);
    const queries = await queriesOf(context.database, () => {
      expect(() => book.author).toThrow("Book.author was not loaded. Add .with('author')");
      expect(() => book.reviews).toThrow('Book.reviews was not loaded');
      expect(() => [...book.shelves]).toThrow('Book.shelves was not loaded');
      expect(() => book.shelves.length).toThrow('Book.shelves was not loaded');
    });
    expect(queries).toEqual([]);
    expect((await book.load('author')).author.login).toBe('ada');
    book.authorId++;
    expect(() => book.author).toThrow('was not loaded');
    await expect(Book.with('author.boks' as any)).rejects.toThrow(
      'Writer has no relation "boks". Did you mean "books"?',
    );
  });

  test('self-references, optional parents and hasOne', async () => {
    const ada = await Writer.create({ login: 'ada' });
    const bob = await Writer.create({ login: 'bob', mentor: ada, follows: [ada] });
    await Profile.create({ writer: ada, bio: 'Hi' });
    const [a, b] = await Writer.with('mentor', 'pupils.mentor', 'profile', 'follows', 'followers').orderBy(
      'login',
    );
    expect([a.mentor, a.profile?.bio, a.pupils[0].mentor?.id, a.followers[0].id, a.follows.length]).toEqual([
      null,
      'Hi',
      ada.id,
      bob.id,
      0,
    ]);
    expect([b.mentor?.id, b.profile, b.pupils, b.follows[0].id]).toEqual([ada.id, null, [], ada.id]);
    expect(await Writer.where('mentor.login', '=', 'ada')).toMatchObject([{ login: 'bob' }]);
    await expect(Profile.create({ writer: ada })).rejects.toThrow('writerId is already taken');
    expect((await b.update({ mentor: null })).mentorId).toBeNull();
  });

  test('the database enforces each delete rule', async () => {
    const book = await (await newBook({ shelves: [new Shelf({ name: 'top' })] }).save()).load('author');
    const critic = await Writer.create({ login: 'critic' });
    await Review.create({ book, critic });
    await expect(book.author.delete()).rejects.toThrow(RowInUseError);
    await critic.delete();
    expect(await Review.all()).toMatchObject([{ by: null }]);
    await book.delete();
    expect([await Review.count(), await (await Shelf.all())[0].books.count()]).toEqual([0, 0]);
  });

  test('many-to-many adds, removes, sets, clears, counts and iterates from either side', async () => {
    const book = await newBook().save();
    const [a, b, c] = ['a', 'b', 'c'].map((name) => new Shelf({ name }));
    await book.shelves.add(a, b, a);
    await book.shelves.add(a);
    await (await c.save()).books.add(book);
    expect([await names(book.shelves), await book.shelves.count(), await a.books.count()]).toEqual([
      'abc',
      3,
      1,
    ]);
    const loaded = await book.load('shelves');
    await loaded.shelves.remove(b);
    expect(loaded.shelves.map(({ name }) => name)).toEqual(['a', 'c']);
    await book.shelves.set([b, c]);
    expect(await book.shelves.query().orderBy('name', 'desc')).toMatchObject([{ name: 'c' }, { name: 'b' }]);
    await a.delete();
    await expect(book.shelves.set([a])).rejects.toThrow(MissingRowError);
    await expect(book.shelves.add(book as any)).rejects.toThrow('Book.shelves takes Shelf records');
    await b.books.clear();
    expect([await names(book.shelves), await Shelf.count()]).toEqual(['c', 2]);
  });

  test('overlapping calls to set leave one of the lists', async () => {
    const book = await newBook().save();
    await Shelf.insertMany('abcdef'.split('').map((name) => ({ name })));
    const shelves = await Shelf.orderBy('name');
    await Promise.all([0, 2, 4].map((start) => book.shelves.set(shelves.slice(start, start + 2))));
    expect(['ab', 'cd', 'ef']).toContain(await names(book.shelves));
  });

  test('links and parents made before the first save are written with it, or not at all', async () => {
    await Shelf.create({ name: 'taken' });
    const book = newBook();
    const shelf = new Shelf({ name: 'taken' });
    await book.shelves.add(shelf);
    expect([await book.shelves.count(), await book.validate()]).toEqual([1, {}]);
    await expect(book.save()).rejects.toThrow('name is already taken');
    expect([await Book.count(), await Writer.count(), book.isNew, book.id]).toEqual([0, 0, true, undefined]);
    shelf.name = 'free';
    await book.save();
    expect(await Book.with('author', 'shelves').get(book.id)).toMatchObject({
      author: { login: 'ada' },
      shelves: [{ name: 'free' }],
    });
  });
}
