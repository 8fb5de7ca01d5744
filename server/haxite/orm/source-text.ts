// Writes values as TypeScript, laid out as Prettier would, for the files that commands generate.
const width = 110;

export function quoted(text: string): string {
  const double = JSON.stringify(text);
  return text.includes("'") && !text.includes('"')
    ? double
    : `'${double.slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}

function keyText(key: string): string {
  if (key === '__proto__') return `[${quoted(key)}]`;
  return /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(key) ? key : quoted(key);
}

/** `used` is the width already taken on the first line; Infinity spreads the value over several. */
export function sourceText(value: unknown, indent = '', used = 0): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value !== 'object' || value === null) return String(value);
  const isList = Array.isArray(value);
  const items = Object.entries(value).flatMap(([key, item]): [string, unknown][] =>
    item === undefined ? [] : [[isList ? '' : `${keyText(key)}: `, item]],
  );
  if (items.length === 0) return isList ? '[]' : '{}';
  const flat = items.map(([label, item]) => label + sourceText(item, '', -Infinity)).join(', ');
  const line = isList ? `[${flat}]` : `{ ${flat} }`;
  if (used + line.length < width) return line;
  const inner = `${indent}  `;
  const lines = items
    .map(([label, item]) => `${inner}${label}${sourceText(item, inner, inner.length + label.length)},\n`)
    .join('');
  return isList ? `[\n${lines}${indent}]` : `{\n${lines}${indent}}`;
}
