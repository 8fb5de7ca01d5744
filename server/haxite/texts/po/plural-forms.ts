// gettext numbers its plural forms by a C expression in the header. Messages name theirs, as CLDR does.
import { formsOf } from '../check-plurals.js';
import { languageName } from '../language-tags.js';

type Rule = (n: number) => number;

/** From the loosest to the tightest. */
const operators: Record<string, (a: number, b: number) => number | boolean>[] = [
  { '||': (a, b) => !!(a || b) },
  { '&&': (a, b) => !!(a && b) },
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '<=': (a, b) => a <= b, '>': (a, b) => a > b, '>=': (a, b) => a >= b },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => Math.trunc(a / b), '%': (a, b) => a % b },
];
const longestRule = 1000;
const mostExceptions = 3;

/** Writes numbered forms as one plural of `name`. Throws a `SyntaxError` that says why it cannot. */
export function pluralMessage(
  forms: string[],
  header: string | undefined,
  lang: string,
  name: string,
): string {
  const [, count, expression] = /nplurals\s*=\s*(\d+)\s*;\s*plural\s*=([^;]+)/.exec(header ?? '') ?? [];
  if (expression === undefined)
    throw new SyntaxError('the header has no Plural-Forms that says which form is which');
  if (forms.length !== Number(count))
    throw new SyntaxError(`it has ${forms.length} plural forms, and the header says ${count}`);
  if (forms.includes('')) throw new SyntaxError(`its msgstr[${forms.indexOf('')}] is empty`);
  const rule = parseRule(expression);

  const cases = new Map<string, number>();
  const exceptions: [string, number][] = [];
  for (const [form, counts] of formsOf(lang, 'cardinal')) {
    const usual = rule(counts.at(-1)!);
    cases.set(form, usual);
    for (const n of counts) if (rule(n) !== usual) exceptions.push([`=${n}`, rule(n)]);
  }
  if (!cases.has('other')) cases.set('other', forms.length - 1);
  const all = [...exceptions, ...cases];
  if (exceptions.length > mostExceptions || all.some(([, index]) => forms[index] === undefined))
    throw new SyntaxError(`the header's Plural-Forms are not those of ${languageName(lang)}`);
  const written = all.map(
    ([selector, index]) => `${selector} {${pluralCase(forms[index]!).replace(/%(1\$)?[diu]/g, '#')}}`,
  );
  return `{${name}, plural, ${written.join(' ')}}`;
}

/** Inside a plural, a `#` would be the count, and a last apostrophe would quote the closing brace. */
export function pluralCase(text: string): string {
  return text.replace(/#+/g, "'$&'").replace(/(?<![#'{}])'$/, "''");
}

function parseRule(expression: string): Rule {
  const unreadable = new SyntaxError("the header's Plural-Forms cannot be read");
  if (expression.length > longestRule) throw unreadable;
  const tokens: string[] = expression.match(/\d+|[=!<>]=|&&|\|\||\S/g) ?? [];
  const takes = (token: string): boolean => tokens[0] === token && tokens.shift() !== undefined;

  function choice(): Rule {
    const test = binary(0);
    if (!takes('?')) return test;
    const yes = choice();
    if (!takes(':')) throw unreadable;
    const no = choice();
    return (n) => (test(n) ? yes(n) : no(n));
  }
  function binary(level: number): Rule {
    const known = operators[level];
    if (!known) return operand();
    let rule = binary(level + 1);
    while (Object.hasOwn(known, tokens[0] ?? '')) {
      const [left, apply, right] = [rule, known[tokens.shift()!]!, binary(level + 1)];
      rule = (n) => Number(apply(left(n), right(n)));
    }
    return rule;
  }
  function operand(): Rule {
    const token = tokens.shift() ?? '';
    if (token === 'n') return (n) => n;
    if (/^\d+$/.test(token)) return () => Number(token);
    if (token === '!') {
      const inner = operand();
      return (n) => Number(!inner(n));
    }
    const inner = token === '(' && choice();
    if (!inner || !takes(')')) throw unreadable;
    return inner;
  }

  const rule = choice();
  if (tokens.length > 0) throw unreadable;
  return rule;
}
