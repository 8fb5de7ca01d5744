// For the places where SQL takes no parameter.
import { asBuffer, sqlTimestamp, type Dialect } from './driver.js';

export function quoteName(dialect: Dialect, name: string): string {
  const quote = dialect === 'mysql' ? '`' : '"';
  return quote + name.replaceAll(quote, quote + quote) + quote;
}

/** Writes an encoded value as SQL. */
export function literal(dialect: Dialect, value: unknown): string {
  if (value instanceof Date)
    return literal(dialect, dialect === 'postgres' ? value.toISOString() : sqlTimestamp(value));
  if (value instanceof Uint8Array) {
    const hex = asBuffer(value).toString('hex');
    return dialect === 'postgres' ? `decode('${hex}', 'hex')` : `x'${hex}'`;
  }
  if (typeof value !== 'string') return String(value);
  const quoted = `'${value.replaceAll("'", "''")}'`;
  if (dialect === 'sqlite') return quoted;
  // Each connection to MariaDB sets its own sql_mode, so a backslash is known to be an escape.
  return (dialect === 'postgres' ? 'E' : '') + quoted.replaceAll('\\', '\\\\');
}
