// Reads a table's own "create table" statement, on SQLite and MariaDB. Both change a column by stating it whole, so
// what a step does not speak of, such as a collation or a check, must be copied from here.
import type { OpenDatabase } from '../database/database.js';
import { quoteName } from '../database/literals.js';

export interface Clause {
  /** `type`, or its keyword in lower case. `not null` is `null`, and `as (…)` is `generated`. */
  kind: string;
  text: string;
}

export interface ColumnSql {
  name: string;
  clauses: Clause[];
}

export interface TableSql {
  columns: ColumnSql[];
  /** Each with the columns in its first brackets. */
  constraints: (Clause & { columns: string[] })[];
  /** What follows the closing bracket. */
  options: string;
}

const comment = /--.*|\/\*[^]*?\*\//;
const quotedName = /"(?:""|[^"])*"|`(?:``|[^`])*`|\[[^\]]*\]/;
const strings = { sqlite: /'(?:''|[^'])*'/, mysql: /'(?:''|\\[^]|[^'\\])*'/ };
const keywords =
  /^(constraint|primary|foreign|not|null|unique|check|default|collate|references|generated|as|comment|auto_increment|invisible)$/;

/** Words, quoted texts and whole brackets, each with the space before it. */
function tokensOf(sql: string, string: RegExp): string[] {
  const pattern = `(\\s*)(?:(${comment.source})|${string.source}|${quotedName.source}|[\\w$\\P{ASCII}]+|\\S)`;
  const tokens: string[] = [];
  let [token, depth] = ['', 0];
  for (const [text, , isComment] of sql.matchAll(new RegExp(pattern, 'gu'))) {
    token += isComment ? ' ' : text;
    depth += Number(text.trim() === '(') - Number(text.trim() === ')');
    if (depth > 0 || isComment) continue;
    tokens.push(token);
    token = '';
  }
  return tokens;
}

function split(tokens: readonly string[], startsAt: (index: number) => boolean): string[][] {
  const groups: string[][] = [];
  for (const [index, token] of tokens.entries())
    if (index === 0 || startsAt(index)) groups.push([token]);
    else groups.at(-1)?.push(token);
  return groups;
}

const wordOf = (token = ''): string => token.trim().toLowerCase();
const isBrackets = (token: string): boolean => token.trim().startsWith('(');

function unquoted(token = ''): string {
  const [, quote, name] = /^(["'`[])([^]*).$/.exec(token.trim()) ?? [];
  return quote && name ? name.replaceAll(quote + quote, quote === '[' ? '[[' : quote) : token.trim();
}

function clauseOf(tokens: readonly string[]): Clause {
  const word = wordOf(tokens[wordOf(tokens[0]) === 'constraint' ? 2 : 0]);
  const kind = word === 'not' ? 'null' : word === 'as' ? 'generated' : word;
  return { kind, text: tokens.join('').trim() };
}

function columnOf([name, ...tokens]: readonly string[]): ColumnSql {
  const word = (index: number): string => wordOf(tokens[index]);
  function startsAt(index: number): boolean {
    if (/^(set|not|default|always|constraint)$/.test(word(index - 1)) && word(index - 2) !== 'set')
      return false;
    if (word(index - 2) === 'constraint') return false;
    const pair = `${word(index)} ${word(index + 1)}`;
    // SQLite's "on update" is part of a foreign key.
    if (pair === 'character set' || (pair === 'on update' && word(index + 2) === 'current_timestamp'))
      return true;
    return keywords.test(word(index)) && pair !== 'not deferrable';
  }
  const clauses = split(tokens, startsAt).map(clauseOf);
  // On SQLite a column need not have a type.
  if (clauses[0] && !keywords.test(word(0))) clauses[0].kind = 'type';
  return { name: unquoted(name), clauses };
}

export async function readTableSql(database: OpenDatabase, table: string): Promise<TableSql> {
  const isMysql = database.dialect === 'mysql';
  const [row] = await (isMysql
    ? database.rows<Record<string, string>>(`show create table ${quoteName('mysql', table)}`)
    : database.rows<Record<string, string>>(
        `select sql as "Create Table" from sqlite_schema where type = 'table' and name = ? collate nocase`,
        table,
      ));
  if (!row) throw new Error(`no such table: ${table}`);
  const string = isMysql ? strings.mysql : strings.sqlite;
  function itemsOf(brackets = '()'): string[][] {
    const tokens = tokensOf(brackets.trim().slice(1, -1), string);
    const items = split(tokens, (index) => wordOf(tokens[index - 1]) === ',');
    return items.map((item) => item.filter((token) => wordOf(token) !== ','));
  }
  const tokens = tokensOf(row['Create Table'] ?? '', string);
  const at = tokens.findIndex(isBrackets);
  const items = itemsOf(tokens[at]);
  const isColumn = ([first]: readonly string[]): boolean =>
    isMysql
      ? wordOf(first).startsWith('`')
      : !/^(constraint|primary|foreign|unique|check)$/.test(wordOf(first));
  return {
    columns: items.filter(isColumn).map(columnOf),
    constraints: items
      .filter((item) => !isColumn(item))
      .map((item) => ({
        ...clauseOf(item),
        columns: itemsOf(item.find(isBrackets)).map(([name]) => unquoted(name)),
      })),
    options: tokens.slice(at + 1).join(''),
  };
}
