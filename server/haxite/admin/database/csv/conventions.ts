// 01/02/2025 and 1,234 each have two meanings. The rest of a file often shows which.
import { isNumeric } from '../cells.js';
import type { Field } from '../table.js';
import { batchesOf } from './batches.js';
import { dateOf, type Century, type DateOrder } from './dates.js';
import { rearm } from './formulas.js';
import { amountOf, type DecimalMark } from './numbers.js';
import type { Sheet } from './sheet.js';

export interface Conventions {
  dates?: DateOrder | undefined;
  numbers?: DecimalMark | undefined;
  century?: Century | undefined;
}

/** The conventions that some cell can only be read by. */
export interface Evidence {
  dates: Set<DateOrder>;
  numbers: Set<DecimalMark>;
}

export const isDated = ({ kind }: Field): boolean => kind === 'date' || kind === 'timestamp';

/** Excel keeps the zeros of ="00123", so programs write codes that way. An export disarms such text. */
export const plainText = (cell: string): string =>
  /^="((?:[^"]|"")*)"$/.exec(cell.length <= 300 ? cell : '')?.[1]?.replaceAll('""', '"') ?? rearm(cell);

/** East Asian keyboards type digits and letters at full width. Unicode's own folding would also make 102 of 10². */
export const narrowed = (text: string): string =>
  text.replace(/[！-～]/g, (char) => String.fromCharCode(char.charCodeAt(0) - 0xfee0));

export function soleOf<T>(values: Iterable<T>): T | undefined {
  const [only, other] = values;
  return other === undefined ? only : undefined;
}

export async function evidenceIn({ columns, rows }: Sheet): Promise<Evidence> {
  const evidence: Evidence = { dates: new Set(), numbers: new Set() };
  const note = <T>(shown: Set<T>, readings: Map<T, string>): void => {
    const only = soleOf(readings.keys());
    if (only) shown.add(only);
  };
  for await (const batch of batchesOf(rows)) {
    for (const { cells } of batch) {
      for (const [at, field] of columns.entries()) {
        const cell = cells[at];
        // Plain digits and ISO dates show nothing, and are most of what a large file holds.
        if (!field || typeof cell !== 'string' || /^(\d+$|\d{4}-)/.test(cell)) continue;
        if (!isDated(field) && !isNumeric(field)) continue;
        const text = narrowed(plainText(cell.trim()));
        if (isDated(field)) note(evidence.dates, dateOf(text, true).readings);
        else note(evidence.numbers, amountOf(text).readings);
      }
    }
  }
  return evidence;
}
