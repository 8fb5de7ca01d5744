import { transformSync } from 'esbuild';
import { sql } from 'kysely';
import { format } from 'prettier';
import { expect, test } from 'vitest';
import { literalsOf } from '../../../server/haxite/orm/migrations/code-literals.js';

const source = String.raw`async (db) => {
  // Don't count "this" or 12.
  const quote = (text) => text.replace(/['"\/]/g, "it's \"é\" 😀\n") /* nor 'this' */;
  function half(db) { return db / 2 / 1_000 + 0x10 + .5; }
  const row = { 'state': 'pa' + 'id', "a-b": undefined, n: db ? 1000000 : 0 };
  await sql${'`'}update t
      set a = ${'${'}quote(${'`'}in${'${'}{ a: 1 }.a}ner${'`'})}, b = 'é'${'`'}.execute(db);
  return half(${'`'}plain${'`'}, row);
}`;

const compiled = (options: object) =>
  transformSync(`(${source})`, options).code.replace(/^var .*?;\s*(?=\(?async|\()/s, '');

test.each<[string, () => string | Promise<string>]>([
  ['CRLF and other indentation', () => source.replaceAll('\n ', '\r\n\t')],
  ['Prettier', () => format(source, { parser: 'babel', printWidth: 30, singleQuote: true })],
  ['tsx', () => compiled({ keepNames: true, minifyWhitespace: true })],
  ['a build', () => compiled({ keepNames: true, target: 'node20.19' })],
])('the literals of a function are the same after %s', async (_, print) => {
  expect(literalsOf(await print())).toBe(literalsOf(source));
});

test('the literals of a function are the same under Vitest', () => {
  const step = (db) => sql`delete from t where n = ${5}`.execute(db);
  expect(literalsOf(String(step))).toBe('deletefromtwheren=5');
});

test.each([
  ['update t', 'update u'],
  ["b = 'é'", "b = 'e'"],
  ['}ner', '}side'],
  ["'id'", "'yed'"],
  ['1_000', '100'],
])('%s changed to %s is a change', (from, to) => {
  expect(literalsOf(source.replace(from, to))).not.toBe(literalsOf(source));
});
