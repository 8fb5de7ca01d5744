// From the bytes of a CSV file, however a spreadsheet saved it, to rows of cells under known fields.
import { isUtf8 } from 'node:buffer';
import { CsvError, parse } from 'csv-parse/sync';
import { decodeText, ProblemsError } from '../../internal.js';
import type { Field, Table } from '../table.js';
import { clip } from '../values.js';

export const importLimits = { bytes: 5_000_000, rows: 10_000, columns: 1000 };

export const encodings = [
  'windows-1252',
  'windows-1250',
  'windows-1251',
  'macintosh',
  'shift_jis',
  'gb18030',
] as const;

/** Why a file cannot be read at all. `reason` is a text id below `haxite.admin.db.import`. */
export class SheetError extends Error {
  override name = 'SheetError';

  constructor(
    readonly reason: string,
    readonly args: Record<string, unknown> = {},
  ) {
    super(reason);
  }
}

export interface SheetRow {
  /** As a spreadsheet numbers it. */
  number: number;
  /** Null is an empty cell; '' is text that is known to be empty. */
  cells: (string | null)[];
}

export interface Sheet {
  /** The code page that was assumed, for a file that is not Unicode. */
  guessedEncoding: string | undefined;
  delimiter: string;
  /** A column with no header must be empty, and one with a header and no field is left out. */
  headers: string[];
  columns: (Field | undefined)[];
  /** The header's row, when others stand above it. */
  skippedTo: number | undefined;
  rows: SheetRow[];
}

const delimiters = [',', ';', '\t', '|'];
const headerWithin = 20;

function decode(bytes: Buffer, chosen: string | undefined): [text: string, guessed?: string] {
  if (['504b0304', 'd0cf11e0'].includes(bytes.toString('hex', 0, 4))) throw new SheetError('workbook');
  const isMarked = /^(efbbbf|fffe|feff|(..)?00)/.test(bytes.toString('hex', 0, 3));
  const isUnicode = isMarked || isUtf8(bytes);
  // UTF-8 with a stray byte must not be read as a code page, which would garble every accent in it.
  const isDamaged = !isUnicode && !chosen && /[\u00C0-\u017F\u2010-\u20AC]/.test(bytes.toString());
  const codePage = isUnicode || isDamaged ? undefined : (chosen ?? encodings[0]);
  try {
    return [decodeText(bytes, '', codePage), chosen ? undefined : codePage];
  } catch (error) {
    if (!(error instanceof ProblemsError)) throw error;
    throw new SheetError('undecodable', { line: error.problems[0]?.line });
  }
}

const fold = (name: string): string =>
  name
    .normalize('NFD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

/** Finds a field by its name, its column, its relation or its label, in any case and spacing. */
function fieldFinder(
  table: Table,
  labelOf: (field: Field) => string,
): (header: string | null) => Field | undefined {
  const names = new Map<string, Field>();
  for (const nameOf of [
    labelOf,
    (field: Field) => table.parentBy(field)?.name ?? '',
    (field: Field) => field.column,
  ])
    for (const field of table.allFields) names.set(fold(nameOf(field)), field);
  for (const field of table.allFields) names.set(fold(field.name), field).set(field.name, field);
  names.delete('');
  return (header) => names.get(header ?? '') ?? names.get(fold(header?.slice(0, 200) ?? ''));
}

function split(text: string, delimiter: string, to: number): { cells: SheetRow['cells']; quoted: boolean }[] {
  const rows: ReturnType<typeof split> = [];
  let [quoted, filled] = [false, 0];
  // A file that is typed has a space after each delimiter, from its first line on.
  const [, ...firstCells] = (/^.*/.exec(text)?.[0] ?? '').split(delimiter, 50);
  const spaced = firstCells.length > 0 && firstCells.every((cell) => /^ +\S/.test(cell));
  try {
    parse(text, {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      ltrim: spaced,
      cast(value, { quoting, index }) {
        if (index >= importLimits.columns) throw new SheetError('tooWide', { limit: importLimits.columns });
        if (index === 0) quoted = quoting;
        return value === '' && !quoting ? null : value;
      },
      on_record(cells: SheetRow['cells']) {
        rows.push({ cells, quoted });
        if (!isBlank(cells)) filled++;
        if (filled > to || rows.length > to * 10)
          throw new SheetError('tooLong', { limit: importLimits.rows });
        return null;
      },
    });
  } catch (error) {
    throw error instanceof CsvError ? new SheetError('openQuote', { row: rows.length + 1 }) : error;
  }
  return rows;
}

const isBlank = (cells: SheetRow['cells']): boolean => cells.every((cell) => !cell?.trim());

/** The delimiter under which one of the first lines names the most fields. */
function findDelimiter(text: string, fieldFor: (header: string) => Field | undefined): string {
  const lines = text.slice(0, 50_000).split(/[\r\n]+/, headerWithin);
  const score = (delimiter: string): number =>
    Math.max(...lines.map((line) => line.split(delimiter).filter(fieldFor).length));
  return delimiters.reduce((best, other) => (score(other) > score(best) ? other : best));
}

function columnsOf(
  table: Table,
  header: SheetRow['cells'],
  fieldFor: (header: string | null) => Field | undefined,
): Sheet['columns'] {
  return header.map((text, at) => {
    const [field, name] = [fieldFor(text), clip(text?.trim() ?? '', 60)];
    const isPassword = !field && table.isUsers && /^(pass|motdepasse)/.test(fold(name));
    if (field?.secret || isPassword) throw new SheetError('secretColumn', { name });
    if (field && header.slice(0, at).some((other) => fieldFor(other) === field))
      throw new SheetError('repeatedColumn', { name });
    return field;
  });
}

export function readSheet(
  table: Table,
  bytes: Buffer,
  labelOf: (field: Field) => string,
  encoding?: string,
): Sheet {
  const [whole, guessedEncoding] = decode(bytes, encoding);
  // Excel may name its delimiter on a line of its own, and old programs end a file with Ctrl-Z.
  const [hint = '', named] = /^"?sep=(.)"?[\r\n]+/i.exec(whole) ?? [];
  // oxlint-disable-next-line no-control-regex
  const text = whole.slice(hint.length).replace(/\x1A$/, '');
  const fieldFor = fieldFinder(table, labelOf);
  const delimiter = named ?? findDelimiter(text, fieldFor);
  const filled = split(text, delimiter, importLimits.rows + headerWithin)
    .map((row, at) => ({ ...row, number: at + 1 }))
    .filter(({ cells }) => !isBlank(cells));

  // A title may stand above the header.
  const scores = filled.slice(0, headerWithin).map(({ cells }) => cells.filter(fieldFor).length);
  const best = Math.max(0, ...scores);
  const header = filled[scores.indexOf(best)];
  if (!header) throw new SheetError('empty');
  if (best === 0)
    throw new SheetError('noHeader', { names: table.fields.map(({ name }) => name).join(', ') });
  const columns = columnsOf(table, header.cells, fieldFor);
  const rows = filled.slice(filled.indexOf(header) + 1);
  if (rows.length === 0) throw new SheetError('empty');
  if (rows.length > importLimits.rows) throw new SheetError('tooLong', { limit: importLimits.rows });
  return {
    guessedEncoding,
    delimiter,
    headers: header.cells.map((cell) => clip(cell?.trim() ?? '', 60)),
    columns,
    skippedTo: header === filled[0] ? undefined : header.number,
    // In a file that quotes every cell, quotes do not tell empty text from null.
    rows: rows.map(({ number, cells }) => ({
      number,
      cells: header.quoted ? cells.map((cell) => cell || null) : cells,
    })),
  };
}
