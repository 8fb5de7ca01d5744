// Works on JSON as text, since parsing rounds a number to 17 digits. All of it takes valid JSON.

const tokens = /"[^"\\]*(?:\\.[^"\\]*)*"|\{\s*\}|\[\s*\]|[{}[\],:]|[^\s"{}[\],:]+/g;
const isNumber = (token: string): boolean => /^[-\d]/.test(token);

export const compactJson = (text: string): string => text.match(tokens)?.join('') ?? '';

/** Lays JSON out as `JSON.stringify` does with an indent of two. */
export function indentJson(text: string): string {
  let depth = 0;
  const newLine = (change: number): string => `\n${'  '.repeat(Math.min((depth += change), 40))}`;
  return compactJson(text).replace(tokens, (token) => {
    if (token === '{' || token === '[') return token + newLine(1);
    if (token === '}' || token === ']') return newLine(-1) + token;
    return token === ',' ? token + newLine(0) : token === ':' ? ': ' : token;
  });
}

/** Parses JSON with each number as a string of its digits. */
export function parseKeepingDigits(text: string): unknown {
  return JSON.parse(text.replace(tokens, (token) => (isNumber(token) ? `"\\u0000${token}"` : token)));
}

/** The numerals of some JSON, under what a JavaScript number makes of each, in the order of its parsed keys. */
function numerals(text: string): Map<string, string[]> {
  const found = new Map<string, string[]>();
  JSON.stringify(parseKeepingDigits(text), (_, value: unknown) => {
    if (typeof value !== 'string' || !value.startsWith('\0')) return value;
    const rounded = String(Number(value.slice(1)));
    if (!found.get(rounded)?.push(value.slice(1))) found.set(rounded, [value.slice(1)]);
    return value;
  });
  return found;
}

/**
 * Gives the numbers of `text` the digits that they had in `source`, from which it was parsed and then changed.
 * Undefined when different long numbers round alike, and it is unclear which of them are left.
 */
export function restoreDigits(text: string, source: string): string | undefined {
  if (!/[\d.]{16}/.test(source)) return text;
  const [before, after] = [numerals(source), numerals(text)];
  for (const [rounded, old] of before) {
    const count = after.get(rounded)?.length ?? 0;
    old.reverse();
    if (count === old.length || count === 0) continue;
    // A short number that was added is the program's own, and no copy of a long one.
    if (rounded.length < 16) before.delete(rounded);
    else if (new Set(old).size > 1) return undefined;
  }
  return text.replace(tokens, (token) => {
    const left = before.get(token) ?? [];
    return (left.length > 1 ? left.pop() : left[0]) ?? token;
  });
}
