// From an uploaded file to rows of cells under known fields.
import type { Field, Table } from '../table.js';
import { clip } from '../values.js';
import { columnsOf, foldName, headerText, headerWithin, type FieldFinder } from './headers.js';
import type { Notes } from './notes.js';
import { importLimits, isBlank, SheetError, type SheetRow, type Source } from './source.js';

export interface Sheet {
  /** Undefined for a workbook. */
  delimiter: string | undefined;
  /** A column with no header must be empty, and one with a header and no field is left out. */
  headers: string[];
  columns: (Field | undefined)[];
  rows: SheetRow[];
}

/** A spreadsheet may save every row that it has, the empty ones too. */
const mostWithEmptyRows = 2 ** 20;
const mostSheets = 50;
const totalLabel = /^((grand|sub|sous)?tota(l|ls|ux|le)(general)?|sum|somme|(gesamt|zwischen)?summe|gesamt)$/;

const isFilled = ({ cells }: SheetRow): boolean => !cells.every(isBlank);

async function sourcesIn(
  bytes: Buffer,
  encoding: string | undefined,
  fieldFor: FieldFinder,
): Promise<Source[]> {
  const signature = bytes.toString('hex', 0, 4);
  // An .xls file, or an .xlsx file under a password.
  if (signature === 'd0cf11e0') throw new SheetError('workbook');
  if (signature === '504b0304') return (await import('./workbook.js')).openWorkbook(bytes);
  return [(await import('./delimited.js')).openDelimited(bytes, encoding, fieldFor)];
}

interface Header {
  source: Source;
  row: SheetRow | undefined;
  /** How many fields it names. */
  score: number;
}

async function headerOf(source: Source, fieldFor: FieldFinder): Promise<Header> {
  const first: SheetRow[] = [];
  for await (const rows of source.rows()) {
    first.push(...rows.filter(isFilled).slice(0, headerWithin - first.length));
    if (first.length === headerWithin || (rows.at(-1)?.number ?? 0) > importLimits.rows) break;
  }
  const scores = first.map(({ cells }) => cells.filter(fieldFor).length);
  const score = Math.max(0, ...scores);
  return { source, row: first[scores.indexOf(score)], score };
}

/** Of a workbook's sheets, the first whose header names the most fields. */
async function bestHeader(
  sources: Source[],
  fieldFor: FieldFinder,
  notes: Notes,
): Promise<Header | undefined> {
  const headers: Header[] = [];
  for (const source of sources.slice(0, mostSheets)) headers.push(await headerOf(source, fieldFor));
  const [best, ...others] = headers.filter(({ row }) => row).sort((a, b) => b.score - a.score);
  if (others.length > 0 || sources.length > mostSheets)
    notes.add('sheet', { name: clip(best?.source.name ?? '', 60) });
  return best;
}

async function filledRows(
  source: Source,
  header: SheetRow,
): Promise<{ filled: SheetRow[]; firstEmpty: number | undefined }> {
  let firstEmpty: number | undefined;
  const filled: SheetRow[] = [];
  let [cells, characters] = [0, 0];
  for await (const rows of source.rows()) {
    firstEmpty ??= rows.find((row) => row.number > header.number && !isFilled(row))?.number;
    for (const row of rows.filter(isFilled)) {
      filled.push(row);
      cells += row.cells.length;
      // A workbook stores a text once, however many cells hold it.
      for (const cell of row.cells) if (typeof cell === 'string') characters += cell.length;
    }
    if (filled.length > importLimits.rows + headerWithin || (rows.at(-1)?.number ?? 0) > mostWithEmptyRows)
      throw new SheetError('tooLong', { limit: importLimits.rows });
    if (cells > importLimits.cells) throw new SheetError('tooManyCells', { limit: importLimits.cells });
    if (characters > importLimits.bytes)
      throw new SheetError('tooLarge', { limit: importLimits.bytes / 1e6 });
  }
  return { filled, firstEmpty };
}

/** Files that were joined, and reports of several pages, have their header more than once. */
function withoutHeaders(rows: SheetRow[], header: SheetRow, notes: Notes): SheetRow[] {
  const namesIn = ({ cells }: SheetRow): string[] => cells.map((cell) => foldName(headerText(cell)));
  const names = namesIn(header);
  const [known, sorted] = [new Set(names), names.toSorted().join()];
  return rows.filter((row) => {
    const [first = null] = row.cells;
    if (row.cells.length !== names.length || !known.has(foldName(headerText(first)))) return true;
    const again = namesIn(row);
    if (again.toSorted().join() !== sorted) return true;
    if (again.join() !== names.join()) throw new SheetError('otherHeader', { row: row.number });
    // A single word may well be a value.
    notes.add(names.length > 1 ? 'repeatedHeader' : 'likeHeader', { row: row.number });
    return names.length === 1;
  });
}

function noteTotals(rows: SheetRow[], notes: Notes): void {
  for (const { number, cells } of rows) {
    const label = cells.find((cell) => !isBlank(cell));
    const isTotal =
      typeof label === 'string' && /tota|s[uo]m|samt/i.test(label) && totalLabel.test(foldName(label));
    if (isTotal) notes.add('total', { row: number });
  }
}

export async function readSheet(
  table: Table,
  bytes: Buffer,
  encoding: string | undefined,
  fieldFor: FieldFinder,
  notes: Notes,
): Promise<Sheet> {
  const best = await bestHeader(await sourcesIn(bytes, encoding, fieldFor), fieldFor, notes);
  if (!best?.row) throw new SheetError('empty');
  const { source, row: header, score } = best;
  if (score === 0)
    throw new SheetError('noHeader', { names: table.fields.map(({ name }) => name).join(', ') });
  const [headers, columns] = [header.cells.map(headerText), columnsOf(table, header.cells, fieldFor)];
  const { filled, firstEmpty } = await filledRows(source, header);
  const start = filled.findIndex(({ number }) => number === header.number);

  const unknown = headers.filter((text, at) => text && !columns[at]);
  if (unknown.length > 0) notes.add('without', { names: unknown.join(', ') });
  if (start > 0) notes.add('fromRow', { row: header.number });
  if (source.guessedEncoding) notes.add('encoding', { encoding: source.guessedEncoding });
  for (const [remark, row] of source.remarks) if (row > header.number) notes.add(remark, { row });
  // Without a key, a row of nulls is a row like any other, and an export writes it so.
  if (firstEmpty && table.key.length === 0) notes.add('emptyRows', { row: firstEmpty });

  const rows = withoutHeaders(filled.slice(start + 1), header, notes);
  if (rows.length === 0) throw new SheetError('empty');
  if (rows.length > importLimits.rows) throw new SheetError('tooLong', { limit: importLimits.rows });
  noteTotals(rows, notes);
  // In a file that quotes every cell, quotes do not tell empty text from null.
  if (header.quoted) for (const row of rows) row.cells = row.cells.map((cell) => cell || null);
  return { delimiter: source.delimiter, headers, columns, rows };
}
