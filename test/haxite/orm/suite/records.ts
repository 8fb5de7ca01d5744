import { expect, onTestFinished, test } from 'vitest';
import { MissingRowError, openDatabase, text, ValidationError } from '../../../../server/haxite/orm/index.js';
import { Book, Review, Sample, Stock, Writer } from '../library.js';
import { openWith, queriesOf } from '../sites.js';
import type { Context } from './context.js';

export function recordTests(context: Context) {
  test('save fills in the id, the defaults and the times, and moves only modified', async () => {
    const writer = await new Writer({ login: 'ada' }).save();
    expect(await Writer.get(writer.id)).toEqual(writer);
    expect(writer).toMatchObject({
      level: 1,
      mentorId: null,
      modified: writer.created,
      isNew: false,
      title: '@ada',
    });
    await writer.update({ level: 2 });
    const read = (await Writer.named('ada'))!;
    expect(read).toEqual(writer);
    expect(+read.modified).toBeGreaterThan(+read.created);
  });

  test('get gives null for a key that no row has or could have', async () => {
    for (const id of [1e9, 1.5, NaN, 2 ** 60]) expect(await Writer.get(id)).toBeNull();
    await expect(Writer.get('1' as any)).rejects.toThrow('Writer.id is compared with a value of type string');
  });

  test('an update writes only what changed, so two edits of one row both stay', async () => {
    const { id } = await Writer.create({ login: 'ada' });
    const [a, b] = [(await Writer.get(id))!, (await Writer.get(id))!];
    a.level = 5;
    expect([a.changed('level'), a.changed('login'), b.changed()]).toEqual([true, false, false]);
    await a.save();
    await b.update({ login: 'lovelace' });
    expect(await Writer.get(id)).toMatchObject({ level: 5, login: 'lovelace' });
    expect(await queriesOf(context.database, () => a.update({ level: 5 }))).toEqual([]);
  });

  test('changes inside JSON, a Date and bytes are noticed', async () => {
    const made = await Sample.create({
      data: { list: [1] },
      instant: new Date(0),
      blob: new Uint8Array([1]),
    });
    for (const [round, sample] of [made, (await Sample.get(made.id))!].entries()) {
      (sample.data as { list: number[] }).list[0] = round + 2;
      sample.instant!.setTime(round + 2);
      sample.blob![0] = round + 2;
      await sample.save();
      const expected = {
        data: { list: [round + 2] },
        instant: new Date(round + 2),
        blob: new Uint8Array([round + 2]),
      };
      expect(await Sample.get(made.id)).toMatchObject(expected);
    }
  });

  test('updating a deleted row is an error, and its id is never given again', async () => {
    const writer = await Writer.create({ login: 'ada' });
    const copy = (await Writer.get(writer.id))!;
    await writer.delete();
    await expect(copy.update({ level: 3 })).rejects.toThrow(MissingRowError);
    await expect(writer.save()).rejects.toThrow(MissingRowError);
    expect((await Writer.create({ login: 'ada' })).id).toBeGreaterThan(writer.id);
  });

  test('an id can be given, and the counter moves past it', async () => {
    const { id } = await Writer.create({ login: 'a' });
    await Writer.create({ login: 'b', id: id + 1 });
    await Writer.insertMany([{ login: 'c', id: id + 50 }, { login: 'd' }]);
    expect((await Writer.named('d'))!.id).toBeGreaterThan(id + 50);
    await expect(Writer.create({ login: 'e', id })).rejects.toMatchObject({
      errors: { id: { message: 'haxite.model.taken' } },
    });
  });

  test('insert and update each refuse the other kind of record, and one record is inserted once', async () => {
    const writer = new Writer({ login: 'ada' });
    await expect(writer.update()).rejects.toThrow('has not been saved yet');
    const results = await Promise.allSettled([writer.insert(), writer.insert()]);
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
    await expect(writer.insert()).rejects.toThrow('is already saved');
  });

  test('hooks run in order, and check can ask the database', async () => {
    const calls: unknown[] = [];
    class Hooked extends Writer {
      override beforeSave() {
        this.login = this.login.toLowerCase();
      }
      override async check() {
        if (this.level > 1 && (await Writer.count()) === 0) return { level: 'The first writer starts at 1.' };
      }
      override afterSave({ inserted, fields }) {
        calls.push(inserted || fields);
      }
      override async beforeDelete() {
        calls.push(await Writer.count());
      }
      override async afterDelete() {
        calls.push(await Writer.count());
      }
    }
    await expect(Hooked.create({ login: 'A', level: 2 })).rejects.toThrow(
      'level: The first writer starts at 1.',
    );
    const writer = await Hooked.create({ login: 'ADA' });
    await writer.update({ level: 2 });
    await (await Hooked.named('ada'))!.delete();
    expect(calls).toEqual([true, ['level', 'modified'], 1, 0]);
  });

  test('a unique violation or a missing parent is a field error', async () => {
    const taken = { message: 'haxite.model.taken' };
    const [ada, bob] = [await Writer.create({ login: 'ada' }), await Writer.create({ login: 'bob' })];
    const error = await bob.update({ login: 'ada' }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ValidationError);
    expect([error.errors, error.message]).toEqual([
      { login: taken },
      'Writer is not valid: login is already taken',
    ]);
    const book = await Book.create({ title: 'T', author: ada });
    await Review.create({ book, critic: ada });
    await expect(Review.create({ book, by: ada.id })).rejects.toMatchObject({
      errors: { bookId: taken, by: taken },
    });
    const missing = await Review.create({ book, by: 1e6 }).catch((thrown) => thrown);
    expect(missing.errors).toEqual({ by: { message: 'haxite.model.notFound' } });
  });

  test('any table and column names, a composite key and no timestamps', async () => {
    const stock = await Stock.create({ shop: 'north', item: 1, count: 5 });
    await Stock.create({ shop: 'north', item: 2, count: 6 });
    await stock.update({ shop: 'south', count: 7 });
    expect(await Stock.get(['south', 1])).toEqual({ shop: 'south', item: 1, count: 7 });
    expect(await Stock.get(['north', 1])).toBeNull();
    await expect(Stock.create({ shop: 'north', item: 2, count: 0 })).rejects.toThrow(
      'shop is already taken; item is already taken',
    );
    expect(await Stock.orderBy('count').limit(1).delete()).toBe(1);
    expect(await Stock.all()).toMatchObject([{ count: 7 }]);
  });

  test('a model that extends another takes its place, on its own database only', async () => {
    class Member extends Writer.extend({ nick: text().default(() => 'new'), bio: text().nullable() }) {}
    const other = await openWith(await context.server.fresh(), [Writer, Member]);
    onTestFinished(() => other.close());
    other.useModels([Writer, Member]);
    await other.run(async () => {
      const plain = await new Writer({ login: 'plain' }).save();
      await plain.update({ level: 2 });
      await Member.create({ login: 'ada', bio: 'Hello' });
      expect(await Writer.get(plain.id)).toMatchObject({ nick: 'new', bio: null, level: 2 });
      expect(await Writer.create({ login: 'made' })).toBeInstanceOf(Member);
      expect(await Member.named('ada')).toMatchObject({ bio: 'Hello', title: '@ada' });
    });
    expect(await context.database.run(() => Writer.all())).toEqual([]);
    expect(() => Writer.all()).toThrow('2 databases are open');
  });

  test('a closed database says so', async () => {
    const other = await openDatabase(context.url);
    await other.ping();
    await other.close();
    await expect(other.ping()).rejects.toThrow('has been closed');
  });
}
