// Numbers of bytes, as a model states them and as a visitor reads them.
const units = { B: 1, kB: 1e3, KB: 1e3, MB: 1e6, GB: 1e9, KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30 };

/** A number of bytes, or text such as `'5 MB'`. */
export type Amount = number | `${number} ${keyof typeof units}`;

/** Gives NaN for what is no amount. */
export function bytesIn(amount: Amount): number {
  if (typeof amount === 'number') return amount;
  const [, count, unit] = /^([\d.]+) ?(\w+)$/.exec(amount) ?? [];
  return Math.floor(Number(count) * units[unit as keyof typeof units]);
}

/** It rounds down, so that a file within a limit as it is stated is within the real one. */
export function amountInWords(bytes: number, lang: string): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  const unit = ['byte', 'kilobyte', 'megabyte', 'gigabyte'][power];
  const format = new Intl.NumberFormat(lang, { style: 'unit', unit, unitDisplay: power ? 'short' : 'long' });
  return format.format(Math.floor((bytes * 10) / 1000 ** power) / 10);
}
