// The sheets of an .xlsx file. read-excel-file would hold a sheet whole, and gives #N/A as an empty cell.
import { posix } from 'node:path';
import { Archive, type XmlListener } from './archive.js';
import { importLimits, requireWithinColumns, SheetError, type SheetRow, type Source } from './source.js';
import { cellOf, formatOf, unescaped, type Format, type StoredCell } from './workbook-cells.js';

interface Workbook {
  archive: Archive;
  strings: string[];
  formats: Format[];
  startsIn1904: boolean;
}

interface Relation {
  id: string;
  type: string;
  path: string;
}

const isSet = (flag: string | undefined): boolean => flag === '1' || flag === 'true';

/** The files that one file of the archive refers to; '' stands for the archive itself. */
async function relationsOf(archive: Archive, path: string): Promise<Relation[]> {
  const { dir, base } = posix.parse(path);
  const relations: Relation[] = [];
  await archive.read(posix.join(dir, '_rels', `${base}.rels`), {
    open(_, { Id: id = '', Type: type = '', Target: target }) {
      if (target)
        relations.push({ id, type: posix.basename(type), path: posix.resolve('/', dir, target).slice(1) });
    },
  });
  return relations;
}

/** Adds to a listener the text of values, leaving out the hints on how to pronounce Japanese. */
function withValues(add: (text: string) => void, { open, close }: XmlListener): XmlListener {
  let [inValue, inHint] = [false, false];
  return {
    open(name, attributes) {
      inHint ||= name === 'rPh';
      inValue = !inHint && (name === 't' || name === 'v');
      if (inValue) add('');
      else open?.(name, attributes);
    },
    text: (text) => inValue && add(text),
    close(name) {
      inValue = false;
      inHint &&= name !== 'rPh';
      close?.(name);
    },
  };
}

async function stringsIn(archive: Archive, path: string): Promise<string[]> {
  const strings: string[] = [];
  let string = '';
  const close = (name: string): void => {
    if (name !== 'si') return;
    if (strings.push(unescaped(string)) > importLimits.cells)
      throw new SheetError('tooManyCells', { limit: importLimits.cells });
    string = '';
  };
  await archive.read(
    path,
    withValues((text) => (string += text), { close }),
  );
  return strings;
}

async function formatsIn(archive: Archive, path: string): Promise<Format[]> {
  const [codes, formats] = [new Map<string, string | undefined>(), [] as Format[]];
  let inCellFormats = false;
  await archive.read(path, {
    open(name, { numFmtId: id = '0', formatCode }) {
      inCellFormats ||= name === 'cellXfs';
      if (name === 'numFmt') codes.set(id, formatCode?.slice(0, 255));
      if (name === 'xf' && inCellFormats) formats.push(formatOf(Number(id), codes.get(id)));
    },
    close: (name) => (inCellFormats &&= name !== 'cellXfs'),
  });
  return formats;
}

/** "C7" is in column 3. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) > 64; at++)
    column = column * 26 + (reference.charCodeAt(at) % 32);
  return column;
}

async function* rowsIn(
  { archive, strings, formats, startsIn1904 }: Workbook,
  path: string,
  remarks: Source['remarks'],
): AsyncGenerator<SheetRow[]> {
  const rows: SheetRow[] = [];
  let row: SheetRow = { number: 0, cells: [] };
  let cell: StoredCell = { type: undefined, format: 0, isFormula: false, text: undefined };
  let [column, isHidden] = [0, false];
  const listener = withValues((text) => (cell.text = (cell.text ?? '') + text), {
    open(name, { r: place, t: type, s: style = '0', hidden, ref = '' }) {
      if (name === 'c') {
        column = columnOf(place ?? '') || column + 1;
        cell = { type, format: formats[Number(style)] ?? 0, isFormula: false, text: undefined };
      } else if (name === 'f') cell.isFormula = true;
      else if (name === 'row') {
        row = { number: Number(place) || row.number + 1, cells: [] };
        [column, isHidden] = [0, isSet(hidden)];
      } else if (name === 'mergeCell')
        remarks.set('merged', Math.max(remarks.get('merged') ?? 0, Number(/\d+/.exec(ref)?.[0] ?? 0)));
    },
    close(name) {
      if (name === 'row') rows.push(row);
      const value = name === 'c' ? cellOf(cell, strings, startsIn1904) : null;
      if (value === null) return;
      requireWithinColumns(column);
      while (row.cells.length < column) row.cells.push(null);
      row.cells[column - 1] = value;
      if (isHidden) remarks.set('hidden', row.number);
    },
  });
  for await (const _ of archive.pieces(path, listener)) yield rows.splice(0);
}

/** Gives the sheets that are not hidden. */
export async function openWorkbook(bytes: Buffer): Promise<Source[]> {
  const archive = await Archive.open(bytes);
  const pathOf = (relations: Relation[], wanted: string): string | undefined =>
    relations.find(({ type }) => type === wanted)?.path;
  const main = pathOf(await relationsOf(archive, ''), 'officeDocument') ?? '';
  const relations = await relationsOf(archive, main);
  const book: Workbook = { archive, strings: [], formats: [], startsIn1904: false };
  const sheets: Source[] = [];
  await archive.read(main, {
    open(tag, attributes) {
      const { name = '', state = 'visible', date1904 } = attributes;
      book.startsIn1904 ||= isSet(date1904);
      if (tag !== 'sheet' || state !== 'visible') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const path = relations.find((each) => each.id === id && each.type === 'worksheet')?.path;
      const remarks = new Map();
      if (path) sheets.push({ name, remarks, rows: () => rowsIn(book, path, remarks) });
    },
  });
  if (sheets.length === 0) throw new SheetError('workbook');
  const [strings, styles] = [pathOf(relations, 'sharedStrings'), pathOf(relations, 'styles')];
  if (strings) book.strings = await stringsIn(archive, strings);
  if (styles) book.formats = await formatsIn(archive, styles);
  return sheets;
}
