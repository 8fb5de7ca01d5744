import { Unreadable } from '../../internal.js';
import { isNumeric } from '../cells.js';
import { isText, type Field } from '../table.js';
import { clip, fromText } from '../values.js';
import { dateReadings, type DateOrder } from './dates.js';
import { rearm } from './formulas.js';
import { numberReadings, type DecimalMark } from './numbers.js';
import type { Sheet } from './sheet.js';

export interface Conventions {
  dates?: DateOrder | undefined;
  numbers?: DecimalMark | undefined;
}

const booleans = new Map([
  ...['true', 'yes', 'y', 't', '1', 'vrai', 'oui', 'wahr', 'ja'].map((word) => [word, true] as const),
  ...['false', 'no', 'n', 'f', '0', 'faux', 'non', 'falsch', 'nein'].map((word) => [word, false] as const),
]);

const fold = (text: string): string => text.normalize().toLowerCase();
const isDated = ({ kind }: Field): boolean => kind === 'date' || kind === 'timestamp';

function readingsOf(field: Field, cell: string): Map<string, string> {
  return isDated(field) ? dateReadings(cell, field.kind === 'timestamp') : numberReadings(rearm(cell));
}

/** The conventions that some cell can only be read by. */
function evidence(sheet: Sheet, applies: (field: Field) => boolean): Set<string> {
  const shown = new Set<string>();
  for (const [at, field] of sheet.columns.entries()) {
    for (const { cells } of field && applies(field) ? sheet.rows : []) {
      const [only, other] = readingsOf(field as Field, cells[at] ?? '').keys();
      if (only && !other) shown.add(only);
    }
  }
  return shown;
}

/** Turns cells into values. Where a cell has two meanings and the rest of the file does not settle it, it says so. */
export class CellReader {
  readonly #chosen: Conventions;
  /** What the file itself shows. */
  readonly found: Conventions;
  readonly #pointIsUsual: boolean;

  constructor(sheet: Sheet, chosen: Conventions) {
    const [dates, numbers] = [evidence(sheet, isDated), evidence(sheet, isNumeric)];
    const agreed = <T>(shown: Set<string>): T | undefined =>
      shown.size === 1 ? ([...shown][0] as T) : undefined;
    this.#chosen = chosen;
    this.found = { dates: agreed(dates), numbers: agreed(numbers) };
    // Where commas part the cells, 1.234 has a decimal point, as in an export.
    this.#pointIsUsual = sheet.delimiter === ',' && !numbers.has('comma');
  }

  /** Gives null for an empty cell, and an `Unreadable` for one that is no value of the field. */
  read(field: Field, cell: string | null): unknown {
    if (cell === null) return null;
    if (isText(field) || field.values?.includes(rearm(cell))) return rearm(cell);
    const text = rearm(cell.trim());
    if (text === '') return field.kind === 'bytes' ? new Uint8Array() : null;
    if (field.kind === 'enum') return field.values?.find((value) => fold(value) === fold(text)) ?? text;
    if (field.kind === 'boolean') return booleans.get(text.toLowerCase()) ?? fromText(field, text);
    return isDated(field) || isNumeric(field) ? this.#settle(field, text) : fromText(field, text);
  }

  #settle(field: Field, text: string): unknown {
    const kind = isDated(field) ? 'dates' : 'numbers';
    const readings = readingsOf(field, text);
    const meanings = [...new Set(readings.values())];
    const usual = kind === 'numbers' && this.#pointIsUsual && text.includes('.') ? 'point' : undefined;
    const convention = this.#chosen[kind] ?? (meanings.length > 1 ? (this.found[kind] ?? usual) : undefined);
    const [first, second] = convention ? [readings.get(convention)] : meanings;
    const value = clip(text, 60);
    if (second !== undefined) {
      const [one, other] = [first, second].map((meaning) => meaning?.replace(/T.*/, ''));
      return new Unreadable(`haxite.admin.db.import.ambiguous.${kind}`, { value, one, other });
    }
    if (first !== undefined) return fromText(field, first);
    return new Unreadable(
      `haxite.admin.db.import.unreadable.${field.kind === 'timestamp' ? 'times' : kind}`,
      { value },
    );
  }
}
