import { Unreadable } from '../../internal.js';
import { isNumeric } from '../cells.js';
import { isText, type Field } from '../table.js';
import { clip, fromText, isLiteral, toText } from '../values.js';
import { isDated, narrowed, plainText, soleOf, type Conventions, type Evidence } from './conventions.js';
import { dateOf } from './dates.js';
import type { Notes } from './notes.js';
import { amountOf, type DecimalMark } from './numbers.js';
import type { SheetCell } from './source.js';

const booleans = new Map([
  ...['true', 'yes', 'y', 't', '1', 'vrai', 'oui', 'wahr', 'ja'].map((word) => [word, true] as const),
  ...['false', 'no', 'n', 'f', '0', 'faux', 'non', 'falsch', 'nein'].map((word) => [word, false] as const),
]);

export const foldValue = (text: string): string => narrowed(text).normalize().toLowerCase();

/** What a spreadsheet saves in place of a result that it does not have, or has no room for. */
export const isErrorText = (text: string): boolean =>
  /^#(N\/A|N\/?[DV]|DIV\/0 ?!|(REF|VALUE|VALEUR|WERT|NUM|NULL|SPILL|CALC) ?!|(NAME|NOM) ?\?|#{3,})$/.test(
    text,
  );

/** `id` is a text id below `haxite.admin.db.import`. */
export const refusal = (id: string, text: string, args = {}): Unreadable =>
  new Unreadable(`haxite.admin.db.import.${id}`, { value: clip(text, 60), ...args });

function decimalsOf({ kind, scale }: Field): number {
  return kind === 'integer' || kind === 'bigint' ? 0 : (scale ?? Infinity);
}

/** What only the field's own converter knows, such as a zero date or Infinity. */
function exactOr(field: Field, text: string, refused: Unreadable): unknown {
  const value = fromText(field, text);
  return value instanceof Unreadable ? refused : value;
}

/** Turns cells into values. Where a cell has two meanings and the rest of the file does not settle it, it says so. */
export class CellReader {
  readonly #currencies = new Map<Field, string>();

  constructor(
    private readonly delimiter: string | undefined,
    private readonly evidence: Evidence,
    private readonly chosen: Conventions,
    private readonly notes: Notes,
  ) {
    const { dates = soleOf(evidence.dates), numbers = soleOf(evidence.numbers) } = chosen;
    if (dates) notes.add(dates);
    if (numbers === 'comma') notes.add('comma');
  }

  /** Gives null for an empty cell, and an `Unreadable` for one that is no value of the field. */
  read(field: Field, cell: SheetCell): unknown {
    if (typeof cell === 'object') return cell;
    if (typeof cell === 'number') return this.#storedNumber(field, cell);
    const whole = plainText(cell);
    if (isText(field) || field.values?.includes(whole)) return whole;
    if (isLiteral(field, whole)) return fromText(field, whole);
    const text = plainText(cell.trim());
    if (text === '') return field.kind === 'bytes' ? new Uint8Array() : null;
    if (field.kind === 'enum')
      return field.values?.find((value) => foldValue(value) === foldValue(text)) ?? text;
    if (isErrorText(text)) return refusal('unreadable.error', text);
    if (field.kind === 'boolean') return booleans.get(foldValue(text)) ?? fromText(field, text);
    if (isDated(field)) return this.#date(field, narrowed(text));
    return isNumeric(field) ? this.#number(field, narrowed(text)) : fromText(field, text);
  }

  #storedNumber(field: Field, number: number): unknown {
    if (field.kind === 'float') return fromText(field, String(number));
    if (isDated(field)) return refusal('unreadable.dayNumber', String(number));
    // A spreadsheet keeps fifteen digits. Any more are zeros, or the noise of binary arithmetic.
    if (Math.abs(number) >= 1e15) return refusal('unreadable.rounded', String(number));
    const text = String(Number(number.toPrecision(15)));
    const plain = text.includes('e') ? (amountOf(text).readings.get('point') ?? text) : text;
    return isNumeric(field) ? fromText(field, plain) : this.read(field, plain);
  }

  #date(field: Field, text: string): unknown {
    const exact = fromText(field, text);
    if (!(exact instanceof Unreadable) && toText(field, exact) === text) return exact;
    if (/^\d{5}([.,]\d+)?$/.test(text)) return refusal('unreadable.dayNumber', text);
    const { chosen, evidence, notes } = this;
    const { readings, hasShortYear, fault } = dateOf(text, field.kind === 'timestamp', chosen.century);
    if (fault) return refusal(`unreadable.${fault}`, text);
    if (readings.size === 0) return refusal(`unreadable.${field.kind === 'date' ? 'dates' : 'times'}`, text);
    if (hasShortYear) {
      if (!chosen.century) return refusal('ambiguous.century', text);
      notes.add('century', { first: chosen.century, last: String(Number(chosen.century) + 99) });
    }
    const meanings = new Set(readings.values());
    let order = chosen.dates ?? (meanings.size > 1 ? soleOf(evidence.dates) : soleOf(readings.keys()));
    // No country puts the month first between points.
    if (!order && meanings.size > 1 && evidence.dates.size === 0 && /^\d+\. ?\d+\./.test(text))
      notes.add((order = 'dayFirst'));
    const meaning = order ? readings.get(order) : soleOf(meanings);
    if (meaning) return fromText(field, meaning);
    const [one, other] = [...meanings].map((each) => each.slice(0, 10));
    return order ? refusal('unreadable.order', text) : refusal('ambiguous.dates', text, { one, other });
  }

  #number(field: Field, text: string): unknown {
    if (/^-?\d+$/.test(text)) return fromText(field, text);
    const { readings, unit, isAccounting } = amountOf(text);
    if (readings.size === 0) {
      const isCredit = /^[CD]R$/i.test(unit);
      return exactOr(field, text, refusal(`unreadable.${isCredit ? 'credit' : 'numbers'}`, text));
    }
    const currency = this.#currencies.get(field) ?? unit;
    if (unit && unit !== currency) return refusal('unreadable.currencies', text, { currency });
    if (unit) {
      this.#currencies.set(field, unit);
      this.notes.add('currency', { currency }, field);
    }
    if (isAccounting) this.notes.add('negative', { value: clip(text, 60) }, field);

    const meanings = new Set(readings.values());
    const mark = this.chosen.numbers ?? (meanings.size > 1 ? this.#markOf(field, text, readings) : undefined);
    const meaning = mark ? readings.get(mark) : soleOf(meanings);
    if (meaning?.includes('e') && !meaning.includes('e-'))
      return exactOr(field, meaning, refusal('unreadable.rounded', text));
    // A decimal column with no scale of its own keeps the zeros that end a fraction.
    const isPadded = field.kind === 'decimal' && text.replace(/(\.\d*[1-9])0+$|\.0+$/, '$1') === meaning;
    if (meaning) return fromText(field, isPadded ? text : meaning);
    const [one, other] = meanings;
    return mark ? refusal('unreadable.mark', text) : refusal('ambiguous.numbers', text, { one, other });
  }

  /** The decimal mark of a number such as 1,234 or 1.234, where the file or the field leaves little doubt. */
  #markOf(field: Field, text: string, readings: Map<DecimalMark, string>): DecimalMark | undefined {
    const shown = this.evidence.numbers;
    if (shown.size > 0) return soleOf(shown);
    const [hasPoint, takesThree] = [text.includes('.'), decimalsOf(field) >= 3];
    // Where commas part the cells, the decimal mark is a point, as in an export. But an export has no spare decimals.
    if (this.delimiter === ',' && hasPoint) return takesThree ? 'point' : undefined;
    const isFraction = readings.get(hasPoint ? 'point' : 'comma')?.includes('.');
    const isThousands = this.delimiter === ',' ? !takesThree : decimalsOf(field) === 0 && isFraction;
    if (!isThousands) return undefined;
    const mark = hasPoint ? 'comma' : 'point';
    this.notes.add('thousands', { value: text, meaning: readings.get(mark) }, field);
    return mark;
  }
}
