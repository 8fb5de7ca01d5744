import { integer, kysely, model, text, type Loaded, type Migration } from 'haxite/orm';
import { Book, Review, Sample, Shelf, Stock, Writer } from '../library.js';
import { exactly } from './exactly.js';
import { Player } from './player.js';
import { Team } from './team.js';

// Fields
const sample = new Sample();
exactly<number>()(sample.id);
exactly<Date>()(sample.created);
exactly<bigint | null>()(sample.huge);
exactly<string | null>()(sample.money);
exactly<'glad' | 'sad' | null>()(sample.mood);
// @ts-expect-error exactly() can fail
exactly<string>()(sample.id);
// @ts-expect-error not in the list
sample.mood = 'cross';
// @ts-expect-error no such field
sample.changed('nope');
// @ts-expect-error no timestamps
console.log(new Stock({ shop: 'a', item: 1, count: 1 }).created);
// @ts-expect-error the default has the wrong type
integer().default('1');
// @ts-expect-error the index names no field
model('t', { a: text() }, { indexes: [['a', 'b']] });

// New records
const ada = new Writer({ login: 'ada' });
const book = new Book({ title: 'T', author: ada, shelves: [new Shelf({ name: 's' })] });
exactly<Review>()(await Review.create({ bookId: 1, by: null }));
// @ts-expect-error login is required
new Writer({});
// @ts-expect-error an author or an authorId is required
new Book({ title: 'T' });
// @ts-expect-error a shelf is no writer
new Book({ title: 'T', author: new Shelf({ name: 's' }) });
// @ts-expect-error no such field
await Writer.create({ login: 'a', levle: 2 });
// @ts-expect-error wrong value type
await ada.update({ level: '2' });
// @ts-expect-error a required relation cannot be cleared
book.set({ author: null });

// Queries
exactly<Writer | null>()(await Writer.get(1));
exactly<Writer | null>()(await Writer.named('ada'));
exactly<Stock | null>()(await Stock.get(['north', 1]));
exactly<Writer[]>()(
  await Writer.where('level', '>', 5).where({ login: 'a' }).orderBy('login', 'desc').limit(1),
);
for await (const each of Book.where((is) =>
  is.or(
    is('pages', '=', null),
    is.has('shelves', (shelf) => shelf('name', 'like', 'a%')),
  ),
))
  exactly<Book>()(each);
// @ts-expect-error wrong key type
await Writer.get('1');
// @ts-expect-error half a key
await Stock.get('north');
// @ts-expect-error no such column
Writer.where('levle', '>', 5);
// @ts-expect-error wrong value type
Writer.where('level', '>', '5');
// @ts-expect-error wrong value type in an object
Writer.where({ level: '5' });
// @ts-expect-error in takes a list
Writer.where('level', 'in', 5);
// @ts-expect-error like is for text
Writer.where('level', 'like', '5');
// @ts-expect-error never null
Writer.where('login', '=', null);
// @ts-expect-error wrong value type through a relation
Book.where('author.level', '=', 'high');
// @ts-expect-error no such column in the related model
Book.where((is) => is.has('shelves', (shelf) => shelf('title', '=', 'a')));
// @ts-expect-error no such column to sort by
Book.all().orderBy('author');
// @ts-expect-error wrong value type in a bulk update
await Book.all().update({ pages: 'many' });

// Relations
const full = (await Book.with('author.profile', 'reviews.critic').with('shelves').first())!;
exactly<string>()(full.author.title);
exactly<string | undefined>()(full.author.profile?.bio);
exactly<string | undefined>()(full.reviews[0]?.critic?.login);
exactly<string[]>()(full.shelves.map((shelf) => shelf.name));
exactly<string>()((await book.load('author')).author.login);
exactly<number | null>()(ada.mentorId);
export const narrower: Loaded<Book, 'author'> = full;
await full.shelves.add(new Shelf({ name: 's' }));
// @ts-expect-error not loaded
console.log(book.author);
// @ts-expect-error not loaded, one level down
console.log(full.author.books);
// @ts-expect-error links that were not loaded are not a list
console.log([...book.shelves]);
// @ts-expect-error an optional relation may be null
console.log(full.reviews[0]!.critic.login);
// @ts-expect-error no such relation
Book.with('author', 'reviews.critik');
// @ts-expect-error a field is no relation
await book.load('title');
// @ts-expect-error a writer is no shelf
await book.shelves.add(ada);

// Models that refer to each other from separate files
const player = (await Player.with('team.players.team').first())!;
exactly<string>()(player.teamId);
exactly<string | undefined>()(player.team.players[0]?.team.code);
exactly<Team | null>()(await Team.get('abc'));

// Extension
class Member extends Writer.extend({ bio: text().nullable() }) {}
const member = (await Member.where('bio', '!=', null).where('level', '>', 1).with('books').first())!;
exactly<string | null>()(member.bio);
exactly<string>()(member.title);
exactly<Member | null>()(await Member.get(1));
export const asWriter: Writer = new Member({ login: 'm', bio: 'b' });
await Book.create({ title: 'T', author: member });
// @ts-expect-error a plain writer has no bio
console.log(ada.bio);

// JSON
exactly<string>()(ada.toJSON().created);
exactly<Writer>()(Writer.revive({}));
// @ts-expect-error secret
console.log(ada.toJSON().hash);

// Kysely
const db = kysely(Team, Player);
const rows = await db
  .selectFrom('players')
  .innerJoin('teams', 'team_code', 'teamId')
  .select(['name', 'teams.created'])
  .execute();
exactly<Date>()(rows[0]!.created);
// @ts-expect-error the column is named team_code
db.selectFrom('teams').select('code');
// @ts-expect-error not among the models given
db.selectFrom('books');

// @ts-expect-error no such column type
export default [{ addColumn: 'a', table: 't', type: 'varchar' }] satisfies Migration;
