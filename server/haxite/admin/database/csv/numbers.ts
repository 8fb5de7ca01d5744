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

/** The plain numeral that a cell is under each decimal mark that it could have. */
export function numberReadings(cell: string): Map<DecimalMark, string> {
  const text = cell.trim().replace(/^\u2212/, '-');
  const readings = new Map<DecimalMark, string>();
  for (const [mark, pattern] of text.length <= 400 ? patterns : []) {
    const [, sign = '', whole = '', fraction = '', exponent = ''] = pattern.exec(text) ?? [];
    // Spreadsheets pad whole numbers with ",00".
    const digits = fraction.replace(/0+$/, '');
    if (whole || fraction)
      readings.set(mark, `${sign}${whole.replace(/\D/g, '') || 0}${digits && '.'}${digits}${exponent}`);
  }
  return readings;
}
