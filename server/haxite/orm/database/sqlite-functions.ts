// What SQLite lacks, to give the same results as the other databases.
import type Sqlite from 'better-sqlite3';
import { decimalSortKey, fromUnits, padDecimal, toUnits } from '../fields/decimal.js';
import { folded, withoutCase } from '../fields/folding.js';

type Value = string | number | bigint;
type Scale = number | bigint;

const pure = { deterministic: true, safeIntegers: true };

/** A short decimal is held as a float, which is read rounded to its scale. */
const numeral = (value: Value, scale: Scale): string =>
  typeof value === 'number' ? value.toFixed(Number(scale)) : String(value);
const units = (value: Value, scale: Scale): bigint => toUnits(numeral(value, scale), Number(scale));

interface Sum {
  units: bigint;
  count: bigint;
  scale: number;
}

function average({ units: sum, count, scale }: Sum, wanted: number): string {
  const doubled = (2n * sum * 10n ** BigInt(wanted - scale)) / count;
  // Halves round away from zero.
  return fromUnits((doubled + (sum < 0n ? -1n : 1n)) / 2n, wanted);
}

function addSums(handle: Sqlite.Database): void {
  const define = (name: string, result: (sum: Sum, wanted: number) => Value): void => {
    type State = Sum & { wanted: number };
    const step = (sum: State, value: Value | null, scale: Scale, wanted: Scale = scale): void => {
      if (value === null) return;
      sum.units += units(value, scale);
      sum.count++;
      [sum.scale, sum.wanted] = [Number(scale), Number(wanted)];
    };
    handle.aggregate<State>(name, {
      ...pure,
      varargs: true,
      start: () => ({ units: 0n, count: 0n, scale: 0, wanted: 0 }),
      step: step as (sum: State) => void,
      result: (sum) => (sum.count === 0n ? null : result(sum, sum.wanted)),
    });
  };
  define('haxite_sum', (sum) => fromUnits(sum.units, sum.scale));
  define('haxite_avg', average);
  // SQLite's own sum fails beyond 64 bits.
  define('haxite_whole_sum', ({ units: sum }) => (BigInt.asIntN(64, sum) === sum ? sum : String(sum)));
}

export function addFunctions(handle: Sqlite.Database): void {
  const ofText = (name: string, change: (text: string) => string | null): void =>
    void handle.function(name, pure, (text: Value | null) => (text === null ? null : change(String(text))));
  ofText('haxite_lower', (text) => text.toLowerCase());
  ofText('haxite_fold', folded);
  ofText('haxite_caseless', withoutCase);
  ofText('haxite_decimal', decimalSortKey);
  handle.function('haxite_rescale', pure, (value: Value | null, from: Scale, to: Scale) =>
    value === null ? null : padDecimal(numeral(value, from), Number(to)),
  );
  handle.function('haxite_add', pure, (value: Value, amount: string, scale: Scale) =>
    fromUnits(units(value, scale) + units(amount, scale), Number(scale)),
  );
  handle.function('haxite_fail', () => {
    throw Object.assign(new Error('The statement stopped itself.'), { code: 'HAXITE_FAIL' });
  });
  addSums(handle);
}
