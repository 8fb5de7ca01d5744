// The SQL that does what fields/folding.ts does.
import { sql, type RawBuilder } from 'kysely';
import { foldedRanges, foldingTables, withoutCase } from '../fields/folding.js';
import type { Dialect } from './driver.js';
import { literal } from './literals.js';

type Pair = [letter: string, replacement: string];

/** Stands for the text in a piece of SQL that is worked out once. */
const slot = '\0';

const mysqlText = (text: string): string => `convert(${text} using utf8mb4)`;
const mysqlLower = (text: string): string =>
  `lower(${mysqlText(text)} collate utf8mb4_unicode_520_ci) collate utf8mb4_nopad_bin`;
const postgresLower = (text: string): string => `lower(cast(${text} as text) collate "default") collate "C"`;

function postgresReplacing(text: string, pairs: Pair[]): string {
  const quoted = (letters: string): string => literal('postgres', letters);
  // translate() drops the letters at the end of its first list, which have none in the second.
  const short = [1, 0].flatMap((length) => pairs.filter(([, to]) => to.length === length));
  const lists = [0, 1].map((side) => quoted(short.map((pair) => pair[side]).join('')));
  return pairs
    .filter(([, to]) => to.length > 1)
    .reduce(
      (inner, [from, to]) => `replace(${inner}, ${quoted(from)}, ${quoted(to)})`,
      `translate(${text}, ${lists.join(', ')})`,
    );
}

function mysqlReplacing(text: string, pairs: Pair[]): string {
  const letters = new Map<string, string>();
  for (const [from, to] of pairs) letters.set(to, (letters.get(to) ?? '') + from);
  return [...letters].reduce(
    (inner, [to, from]) => `regexp_replace(${inner}, '[${from}]', ${literal('mysql', to)})`,
    text,
  );
}

/** `text`, which is SQL, without its case. Indexes hold its results, so they must never change. */
export function withoutCaseSql(dialect: Dialect, text: string): string {
  if (dialect === 'sqlite') return `haxite_caseless(${text})`;
  if (dialect === 'mysql') return `replace(${mysqlLower(text)}, 'ς', 'σ')`;
  // A database with the C locale lowers only ASCII, and a Turkish one lowers I to ı.
  const ascii = `lower(cast(${text} as text) collate "C")`;
  return postgresLower(postgresReplacing(ascii, [...foldingTables().cases]));
}

// Replacing letters is slow, so text that has none of them skips it.
function foldedSql(dialect: Dialect): string {
  if (dialect === 'sqlite')
    return `iif(length(${slot}) = octet_length(${slot}), lower(${slot}), haxite_fold(${slot}))`;
  const pairs = [...foldingTables().accents];
  if (dialect === 'mysql') {
    const lower = mysqlLower(slot);
    const small = pairs.filter(([letter]) => letter === 'ς' || letter === withoutCase(letter));
    return `if(${lower} regexp '${foldedRanges}', ${mysqlReplacing(lower, small)}, ${lower})`;
  }
  const [text, lower] = [`cast(${slot} as text) collate "C"`, postgresLower(slot)];
  // translate() searches its list from the start for every character, so the usual ones come first.
  const usual = Array.from(' etaoinsrlduchmpgfbvwykqjxz.,-', (letter): Pair => [letter, letter]);
  return `case when octet_length(${text}) = length(${text}) then lower(${text})
    when ${lower} ~ '${foldedRanges}' then ${postgresReplacing(lower, [...usual, ...pairs])} else ${lower} end`;
}

const fill = (template: string, text: unknown): RawBuilder<unknown> =>
  sql.join(
    template.split(slot).map((piece) => sql.raw(piece)),
    sql`${text}`,
  );

const templates: Partial<Record<Dialect, string>> = {};

/** A column or a value without its case and accents, to be compared by code point. */
export function foldedText(dialect: Dialect, text: unknown): RawBuilder<unknown> {
  return fill((templates[dialect] ??= foldedSql(dialect)), text);
}

/** A column or a value as a unique index that ignores case sees it. */
export function caselessText(dialect: Dialect, text: unknown): RawBuilder<unknown> {
  return fill(withoutCaseSql(dialect, slot), text);
}
