// Numbers as spreadsheets write them: 1234.5, 1,234.5, 1 234,5 or 1.234,5.

export type DecimalMark = 'point' | 'comma';

const signs = { point: { decimal: '\\.', group: ',' }, comma: { decimal: ',', group: '.' } };

const patterns = Object.entries(signs).map(([mark, { decimal, group }]) => {
  const grouped = `[1-9]\\d{0,2}(?:[${group} '’\\u00A0\\u202F]\\d{3})+`;
  const whole = `${grouped}|[1-9]\\d?(?:${group === ',' ? ',' : '(?!)'}\\d\\d)+,\\d{3}|\\d*`;
  return [
    mark as DecimalMark,
    new RegExp(`^([+-]?)(${whole})(?:${decimal}(\\d*))?(e[+-]?\\d+)?$`, 'i'),
  ] as const;
});

/** From twelve digits on, a spreadsheet writes an exponent in place of digits that it drops, which no exact field may take. */
function numeral(whole: string, fraction: string, exponent: string): string {
  const power = Number(exponent.slice(1));
  if (power > 10 || power < -40) return `${whole || 0}.${fraction || 0}${exponent}`;
  const point = whole.length + power;
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const [before, after] = [
    digits.slice(0, Math.max(0, point)),
    digits.slice(Math.max(0, point)).replace(/0+$/, ''),
  ];
  return `${before || 0}${after && '.'}${after}`;
}

/** The plain numeral that a cell is under each decimal mark that it could have. */
export function numberReadings(cell: string): Map<DecimalMark, string> {
  const text = cell.trim().replace(/^\u2212/, '-');
  const readings = new Map<DecimalMark, string>();
  for (const [mark, pattern] of text.length <= 400 ? patterns : []) {
    const [, sign = '', whole = '', fraction = '', exponent = ''] = pattern.exec(text) ?? [];
    if (whole || fraction) readings.set(mark, sign + numeral(whole.replace(/\D/g, ''), fraction, exponent));
  }
  return readings;
}
