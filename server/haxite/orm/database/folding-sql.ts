// The SQL that does what fields/folding.ts does.
import { sql, type RawBuilder } from 'kysely';
import { folded, foldedRanges, foldingTables, withoutCase } from '../fields/folding.js';
import type { Dialect } from './driver.js';
import { literal } from './literals.js';

type Pair = [letter: string, replacement: string];

/** Stands for the text in a piece of SQL that is worked out once. */
const slot = '\0';

const mysqlText = (text: string): string => `convert(${text} using utf8mb4)`;
const mysqlLower = (text: string): string =>
  `lower(${mysqlText(text)} collate utf8mb4_unicode_520_ci) collate utf8mb4_nopad_bin`;
const postgresLower = (text: string): string => `lower(cast(${text} as text) collate "default") collate "C"`;

/** Writes out the letters that become several, such as œ. */
function expanding(dialect: Dialect, text: string, pairs: Pair[]): string {
  const quoted = (pair: Pair): string => pair.map((letters) => literal(dialect, letters)).join(', ');
  const long = pairs.filter(([, to]) => to.length > 1);
  return long.reduce((inner, pair) => `replace(${inner}, ${quoted(pair)})`, text);
}

function postgresReplacing(text: string, pairs: Pair[]): string {
  // translate() drops the letters at the end of its first list, which have none in the second.
  const short = [1, 0].flatMap((length) => pairs.filter(([, to]) => to.length === length));
  const lists = [0, 1].map((side) => literal('postgres', short.map((pair) => pair[side]).join('')));
  return expanding('postgres', `translate(${text}, ${lists.join(', ')})`, pairs);
}

/** The letters that become each replacement. */
function byReplacement(pairs: Iterable<Pair>): Map<string, string> {
  const letters = new Map<string, string>();
  for (const [from, to] of pairs) letters.set(to, (letters.get(to) ?? '') + from);
  return letters;
}

function mysqlReplacing(text: string, pairs: Pair[]): string {
  return [...byReplacement(pairs)].reduce(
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
  const usual = Array.from(
    ' eaiotnsrlduchmpgfbvwykqjxz.,-0123456789éαοιετσνηυρπκμλωδγχθφβξζψάέήίόύώς',
    (letter): Pair => [letter, folded(letter)],
  );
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

let spellings: Map<string, string> | undefined;

/** A pattern for every way to write a folded text, in lower case and with letters such as œ written out. */
function patternFor(wanted: readonly string[]): string {
  const letters = (spellings ??= byReplacement(foldingTables().accents));
  const escaped = (letter: string): string => letter.replace(/[^\w\P{ASCII}]/u, '\\$&');
  const classes = wanted.map((letter) => `[${escaped(letter)}${letters.get(letter) ?? ''}]`);
  return classes.join('[\u0300-\u036f]*');
}

/** Servers limit the size of a pattern. */
const longestPattern = 32;

/** Whether `text` holds `part`, whatever the case and accents of either. */
export function holdsFolded(dialect: Dialect, text: unknown, part: string): RawBuilder<unknown> {
  const wanted = folded(part);
  const position = sql.raw(dialect === 'postgres' ? 'strpos' : 'instr');
  const holds = (): RawBuilder<unknown> => sql`${position}(${foldedText(dialect, text)}, ${wanted}) > 0`;
  if (dialect === 'sqlite') return holds();
  // A pattern gives the same answer as folding each row, many times faster.
  const letters = Array.from(wanted);
  const lower = (dialect === 'postgres' ? postgresLower : mysqlLower)(slot);
  const searched = fill(expanding(dialect, lower, [...foldingTables().accents]), text);
  const operator = sql.raw(dialect === 'postgres' ? '~' : 'regexp');
  const matches = sql`${searched} ${operator} ${patternFor(letters.slice(0, longestPattern))}`;
  return letters.length > longestPattern ? sql`(${matches} and ${holds()})` : matches;
}

/** A column or a value as a unique index that ignores case sees it. */
export function caselessText(dialect: Dialect, text: unknown): RawBuilder<unknown> {
  return fill(withoutCaseSql(dialect, slot), text);
}
