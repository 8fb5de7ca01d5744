// Numbers as spreadsheets write them: 1234.5, 1,234.5, 1 234,5, 1.234,5, $19.99 or (19.99).

export type DecimalMark = 'point' | 'comma';

const signs = { point: { decimal: '\\.', group: ',' }, comma: { decimal: ',', group: '.' } };

const patterns = Object.entries(signs).map(([mark, { decimal, group }]) => {
  const grouped = `[1-9]\\d{0,2}(?:[${group} '’\\u00A0\\u202F]\\d{3})+`;
  const whole = `${grouped}|[1-9]\\d?(?:${group === ',' ? ',' : '(?!)'}\\d\\d)+,\\d{3}|\\d*`;
  return [mark as DecimalMark, new RegExp(`^(${whole})(?:${decimal}(\\d*))?(e[+-]?\\d+)?$`, 'i')] as const;
});

/** From twelve digits on, a spreadsheet writes an exponent in place of digits that it drops, which no exact field may take. */
function numeral(whole: string, fraction: string, exponent: string): string {
  const power = Number(exponent.slice(1));
  const isRounded = power > 10 && power > fraction.length;
  if (isRounded || power < -40) return `${whole || 0}.${fraction || 0}${exponent.toLowerCase()}`;
  const point = whole.length + power;
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const [before, after] = [
    digits.slice(0, Math.max(0, point)),
    digits.slice(Math.max(0, point)).replace(/0+$/, ''),
  ];
  return `${before || 0}${after && '.'}${after}`;
}

const currencySign = /^(?:[A-Z]{0,3}(?!¢)\p{Sc}[A-Z]{0,3}|kr\.?|Fr\.|zł|Kč|Ft|円|元|원)$/u;
let currencyCodes: Set<string> | undefined;

function isCurrency(text: string): boolean {
  currencyCodes ??= new Set(Intl.supportedValuesOf('currency'));
  return currencySign.test(text) || currencyCodes.has(text);
}

export interface Amount {
  /** The plain numeral that the cell is under each decimal mark that it could have. */
  readings: Map<DecimalMark, string>;
  /** What stands beside the digits and their sign, such as `$` or `kg`. */
  unit: string;
  /** Whether brackets, or a minus at the end, make it negative. */
  isAccounting: boolean;
}

// By what stands before and after the digits, which # stands for.
const signsAround = new Map([
  ['#', ''],
  ['+#', ''],
  ['-#', '-'],
  ['#-', '-'],
  ['(#)', '-'],
]);

/** A cell with any unit but a currency has no readings. */
export function amountOf(cell: string): Amount {
  const dashed = cell.length <= 400 ? cell.replace(/[\u2212\u2013]/g, '-') : '';
  // The dash of 12,- stands for no cents, and is no minus.
  const text = dashed.replace(/(?<=\d[.,])-+/, '00');
  const [, before = '', digits = '', after = ''] =
    /^(\D*?)((?:(?<!\p{L})[.,])?\d(?:.*\d)?[.,]?)(\D*)$/u.exec(text) ?? [];
  const around = `${before}#${after}`.replace(/[^-+()#]/g, '');
  const unit = (before + after).replace(/[-+()\s]/g, '');
  const sign = unit === '' || isCurrency(unit) ? signsAround.get(around) : undefined;
  const readings = new Map<DecimalMark, string>();
  for (const [mark, pattern] of sign === undefined ? [] : patterns) {
    const [, whole = '', fraction = '', exponent = ''] = pattern.exec(digits) ?? [];
    if (whole || fraction) readings.set(mark, sign + numeral(whole.replace(/\D/g, ''), fraction, exponent));
  }
  return { readings, unit, isAccounting: !around.endsWith('#') };
}

/** Whether a cell is what a spreadsheet makes of a long number: 4.00638E+12, or fifteen digits and then zeros. */
export function looksRounded(cell: string): boolean {
  if (cell.length < 5 || cell.length > 40) return false;
  const [, fraction = '', power = 0] = /^-?\d(?:[.,](\d+))?E\+(\d\d)$/.exec(cell) ?? [];
  return Number(power) > Math.max(4, fraction.length) || /^[1-9]\d{14}0+$/.test(cell);
}
