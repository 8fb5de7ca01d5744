// Finds the names that a file uses, to misspell them. It shares no code with the check, whose blind spots it must not have.

export interface Name {
  file: string;
  kind: string;
  start: number;
  text: string;
}

const keywords = new Set(
  `if elif else endif for endfor in not and or is set endset block endblock macro endmacro call endcall include import from as
   extends true false none with context switch case default endswitch filter endfilter`.split(/\s+/),
);

function* matches(source: string, pattern: RegExp, offset = 0) {
  for (const found of source.matchAll(new RegExp(pattern, 'dg'))) {
    const index = found.findLastIndex((group) => group !== undefined);
    yield { start: offset + found.indices![index]![0], text: found[index]!, whole: found[0] };
  }
}

/** One name for each word of a path such as `blog.post` or `/blog/new`. */
const wordsIn = (kind: string, { start, text }) =>
  [...matches(text, /[a-zA-Z]\w+/, start)].map((word) => ({ kind, ...word }));

function inTemplate(source: string) {
  const blank = (text: string) => text.replace(/[^\n]/g, ' ');
  const live = source.replace(/\{#[^]*?#\}/g, blank);
  const found = [];
  for (const tag of matches(live, /\{\{[^]*?\}\}|\{%[^]*?%\}/)) {
    const strings = (kind, pattern) =>
      [...matches(tag.text, pattern, tag.start)].flatMap((each) => wordsIn(kind, each));
    found.push(
      ...strings('route', /\b(?:url|form)\('([\w.]+)'|\broute == '([\w.]+)'/),
      ...strings('field', /\.field\('([\w.]+)'/),
    );
    found.push(...strings('address', /\basset\('([\w.]+)'/));
    // Only uses are misspelt: what a tag defines may have any name.
    const code = tag.text
      .replace(/'[^']*'|"[^"]*"/g, blank)
      .replace(
        /^\{%-?\s*(?:(?:macro|block|from|import)\b[^]*|set [\w, ]+|for [\w, ]+? in\b|call\([\w, ]*\))/,
        blank,
      )
      .replace(/(?:\||\bis(?: not)?)\s*\w+|\w+\s*(?::|=(?!=))/g, blank);
    for (const path of matches(code, /(?<![\w.])[a-zA-Z_][\w.]*/, tag.start)) {
      const kind = /^(t|words)\./.test(path.text)
        ? 'text'
        : path.text.startsWith('css.')
          ? 'class'
          : 'variable';
      if (!keywords.has(path.text)) found.push(...wordsIn(kind, path));
    }
  }
  const html = live.replace(/\{\{[^]*?\}\}|\{%[^]*?%\}/g, blank);
  const written = (kind, pattern) => [...matches(html, pattern)].flatMap((each) => wordsIn(kind, each));
  return [
    ...found,
    ...written('class', /\sclass="([^"]*)"/),
    ...written('field', /<(?:input|select|textarea|button)\b[^>]*\sname="([^"]*)"/),
    ...written(
      'address',
      /\s(?:href|src|action)="([/#][^"]*)"|\s(?:for|aria-describedby|aria-labelledby)="([^"]*)"/,
    ),
  ];
}

function inCode(source: string) {
  const named = (kind, pattern) => [...matches(source, pattern)].flatMap((each) => wordsIn(kind, each));
  return [
    ...named('route', /\bc\.url\('([\w.]+)'/),
    ...named('text', /\b(?:c\.)?t\.([\w.]+)|, '([a-z]+\.[a-z]+[A-Z]\w*)'\)/),
    ...named('class', /\bcss\.([\w.]+)/),
    ...named('field', /\bc\.invalid\('(\w+)'|\bargs\.(\w+)/),
    ...named('address', /\bc\.(?:redirect|back|resume)\('([^']+)'/),
    ...named('variable', /\bc\.render\('[^']+', \{ (\w+):/),
  ];
}

export const namesIn = (file: string, source: string): Name[] =>
  (file.endsWith('.njk') ? inTemplate(source) : inCode(source)).map(({ kind, start, text }) => ({
    file,
    kind,
    start,
    text,
  }));

/** Drops, doubles, swaps or changes a letter. `choice` is any whole number. */
export function misspell(word: string, choice: number): string {
  const at = 1 + (choice % (word.length - 1));
  const [before, letter, after] = [word.slice(0, at), word[at], word.slice(at + 1)];
  const forms = [
    before + after,
    before + letter + letter + after,
    before.slice(0, -1) + letter + word[at - 1] + after,
    `${before}q${after}`,
  ];
  const wrong = forms.filter((form) => form !== word && /^[a-z]\w/i.test(form) && !keywords.has(form));
  return wrong[Math.floor(choice / word.length) % wrong.length];
}
