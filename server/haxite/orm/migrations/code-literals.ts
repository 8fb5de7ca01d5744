// A function's source differs between tsx, Vitest and a build, which each print it anew. Its literals do not.

const token = new RegExp(
  [
    /\/\/.*|\/\*[^]*?\*\//,
    /(?<text>"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*')(?<key>\s*:)?/,
    /(?<=(?:[(,=:[!&|?{;>]|\breturn)\s*)\/(?:\\.|\[(?:\\.|[^\]\\])*\]|[^/\\\n])+\//,
    /(?<number>0[box][\da-f_]+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[+-]?\d+)?)/,
    /__name\(|[\p{ID_Continue}$]+|[^]/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'iuy',
);
const templateText = /(?<text>(?:\\[^]|\$(?!\{)|[^`\\$])*)(?<end>`|\$\{)/y;

/** Compilers choose their own escapes, and formatters their own indentation. */
function plain(text: string): string {
  const decoded = text.replace(
    /\\(?:x([\da-f]{2})|u([\da-f]{4})|u\{([\da-f]+)\}|([^]))/gi,
    (_, byte?: string, unit?: string, point?: string, character = '') => {
      const code = byte ?? unit ?? point;
      if (code) return String.fromCodePoint(parseInt(code, 16));
      return /[0bfnrtv]/.test(character as string) ? '' : (character as string);
    },
  );
  return decoded.replace(/[\s\p{Cc}]/gu, '');
}

/** The strings and numbers in a function's code, run together. */
export function literalsOf(source: string): string {
  // tsx and Vitest add code of their own to these.
  if (/\bimport\s*[(.]|_dynamic_import_|_import_meta_/.test(source)) return '';
  const open: string[] = [];
  let found = '';
  let at = 0;
  function read(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    const match = pattern.exec(source);
    at += match?.[0].length ?? 0;
    return match;
  }
  for (let match = read(token); match; match = read(token)) {
    const [word] = match;
    const { text, key, number } = match.groups ?? {};
    // A key's quotes are optional, and esbuild passes each inner function's name to __name().
    if (text && !key && open.at(-1) !== '__name(') found += plain(text.slice(1, -1));
    // Compilers write zeros of their own, as in "void 0".
    if (number) found += Number(number.replaceAll('_', '')) || '';
    if (['(', '{', '__name('].includes(word)) open.push(word);
    const closed = word === ')' || word === '}' ? open.pop() : undefined;
    if (word !== '`' && closed !== '${') continue;
    const piece = read(templateText)?.groups;
    found += plain(piece?.['text'] ?? '');
    if (piece?.['end'] === '${') open.push('${');
  }
  return found;
}
