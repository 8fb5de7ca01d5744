// From the bytes of a CSV file, however a spreadsheet saved it, to rows of cells.
import { finished } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { CsvError, Parser } from 'csv-parse';
import { decode } from './encodings.js';
import { headerWithin, type FieldFinder } from './headers.js';
import { importLimits, requireWithinColumns, SheetError, type SheetRow, type Source } from './source.js';

interface Layout {
  delimiter: string;
  /** Whether a space follows each delimiter. */
  isSpaced: boolean;
}

const delimiters = [',', ';', '\t', '|'];
const chunkBytes = 65_536;

/** The delimiter under which one of the first lines names the most fields. */
function findDelimiter(text: string, fieldFor: FieldFinder): string {
  const lines = text.slice(0, 50_000).split(/[\r\n]+/, headerWithin);
  const score = (delimiter: string): number =>
    Math.max(...lines.map((line) => line.split(delimiter).filter(fieldFor).length));
  return delimiters.reduce((best, other) => (score(other) > score(best) ? other : best));
}

/**
 * Which cells stand in quotes, by the text that they were parsed from. csv-parse can tell that too, at a tenth of the
 * speed, and does not tell where it forgave a quote.
 */
function quotingOf(values: string[], raw: string, { delimiter, isSpaced }: Layout, row: number): boolean[] {
  let at = 0;
  return values.map((value) => {
    while (isSpaced && raw[at] === ' ') at++;
    const opens = raw[at] === '"';
    const written = `"${value.replaceAll('"', '""')}"`;
    const isQuoted = opens && raw.startsWith(written, at);
    // Text such as `"Big" lamp` is taken as it stands, unless its first quote has changed where cells end.
    if (opens && !isQuoted) {
      if (/^"[^"]*\\"/.test(raw.slice(at))) throw new SheetError('backslashQuote', { row });
      if (/[\r\n]/.test(value)) throw new SheetError('openQuote', { row });
    }
    at = raw.indexOf(delimiter, at + (isQuoted ? written : value).length) + delimiter.length;
    return isQuoted;
  });
}

/** Two stray quotes make valid CSV, in which each line of one cell looks like a row. */
function holdsRows(raw: string, delimiter: string, width: number): boolean {
  const lines = raw.trim().split(/[\r\n]+/);
  return width > 1 && lines.length > 1 && lines.every((line) => line.split(delimiter).length === width);
}

async function* rowsIn(
  bytes: Buffer,
  layout: Layout,
  remarks: Source['remarks'],
): AsyncGenerator<SheetRow[]> {
  const { delimiter, isSpaced } = layout;
  const rows: SheetRow[] = [];
  let [number, lastWidth] = [0, 0];
  const take = ({ record, raw }: { record: string[]; raw: string }): null => {
    number++;
    requireWithinColumns(record.length);
    // For speed: the parser builds an Error, only to drop it, for each row that is not as wide as it expects.
    Object.assign(Reflect.get(parser, 'state') as object, { expectedRecordLength: record.length });
    const quoting = raw.includes('"') ? quotingOf(record, raw, layout, number) : [];
    if (quoting.includes(true) && holdsRows(raw, delimiter, lastWidth)) remarks.set('swallowed', number);
    const cells = record.map((value, at) => (value === '' && !quoting[at] ? null : value));
    while (cells.at(-1) === null) cells.pop();
    if (cells.length > 0) lastWidth = record.length;
    rows.push({ number, cells, width: record.length, quoted: quoting[0] ?? false });
    return null;
  };
  const parser: Parser = new Parser({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: isSpaced,
    raw: true,
    // A line of millions of delimiters must not become as many cells.
    ignore_last_delimiters: importLimits.columns + 1,
    on_record: take as never,
  });
  const ended = finished(parser.resume()).catch((error: unknown) => error);
  for (let at = 0; at < bytes.length && !parser.errored; at += chunkBytes) {
    parser.write(bytes.subarray(at, at + chunkBytes));
    await nextTurn();
    yield rows.splice(0);
  }
  parser.end();
  const error = await ended;
  if (error) throw error instanceof CsvError ? new SheetError('openQuote', { row: number + 1 }) : error;
  yield rows;
}

export function openDelimited(bytes: Buffer, encoding: string | undefined, fieldFor: FieldFinder): Source {
  const [whole, guessedEncoding] = decode(bytes, encoding);
  // Excel may name its delimiter on a line of its own, and old programs end a file with Ctrl-Z.
  const [hint = '', named] = /^"?sep=(.)"?[\r\n]+/i.exec(whole) ?? [];
  const text = whole.slice(hint.length, whole.endsWith('\x1A') ? -1 : undefined);
  const delimiter = named ?? findDelimiter(text, fieldFor);
  // A file that is typed has a space after each delimiter, from its first line on.
  const [, ...firstCells] = (/^.*/.exec(text)?.[0] ?? '').split(delimiter, 50);
  const isSpaced = firstCells.length > 0 && firstCells.every((cell) => /^ +\S/.test(cell));
  const [utf8, remarks] = [Buffer.from(text), new Map()];
  return { delimiter, guessedEncoding, remarks, rows: () => rowsIn(utf8, { delimiter, isSpaced }, remarks) };
}
