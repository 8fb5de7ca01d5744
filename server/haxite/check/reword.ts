import { didYouMean } from '../problems/suggest.js';
import type { Mark } from '../views/typing/index.js';
import type { Call, Cause } from './causes.js';
import type { Diagnostic } from './typescript.js';

const shown = (subject = '…'): string => (subject.startsWith('…') ? 'This value' : `"${subject}"`);
const quoted = (names: string[]): string => names.map((name) => `"${name}"`).join(', ');
const capitalised = (text: string): string => text.replace(/^the /, 'The ');

/** The framework's types refuse a value with a sentence about it. One that only `warns` is of a newer rule. */
export function refusalIn(
  { lines }: Diagnostic,
  mark?: Mark,
): { message: string; isNew: boolean } | undefined {
  const [, warns, sentence] = /'"haxite( warns)?: ([^"]*)"/.exec(lines.at(mark ? 0 : -1) ?? '') ?? [];
  if (!sentence) return undefined;
  const said = sentence.replace(/'([^']*)'/g, warns ? '"$1"' : '$&').replaceAll('`', '"');
  return { message: `${mark ? shown(mark.subject) : 'This'} ${said}.`, isNew: warns !== undefined };
}

/** Puts an error in a site's TypeScript in plain words, if it is about the framework's names. The rest stay as people know them. */
export function rewordCode({ code, lines }: Diagnostic, cause?: Cause, call?: Call): string {
  const original = [lines[0], ...lines.slice(1).slice(-1)].join(' ');
  if (cause?.kind === 'noMember') {
    const isGenerated = /\/\.haxite\/types\//.test(cause.from);
    const path = /(?:^|\.)((?:t|css)(?:\..*)?)$/.exec(cause.object)?.[1];
    const message = isGenerated && path ? aboutGenerated(path, cause.name) : undefined;
    // The compiler's own suggestions, under code 2551, miss short names and swapped letters.
    return message || code !== 2551 ? (message ?? original) + didYouMean(cause.name, cause.known) : original;
  }
  const [, named, text] = /(?:^|\.)(?:(render|url)|(t\..*))$/.exec(call?.callee ?? '') ?? [];
  const callee = text ?? (named && call?.name ? `${named}('${call.name.text}')` : undefined);
  return (callee && cause && aboutArguments(callee, cause)) || original;
}

/** Puts an error in a template's translation in the template's words. */
export function rewordTemplate(
  { code, lines }: Diagnostic,
  mark: Mark | undefined,
  cause?: Cause,
  call?: Call,
): string {
  const { role, subject, owner } = mark ?? {};
  if (role === 'path') return `There is no module "${subject}".`;
  if (role === 'verbatim' || code < 2000) return aboutValue(code) ?? `In this declaration: ${lines[0]}`;
  if (cause?.kind === 'operands') {
    const { left, right } = cause;
    return code === 2367
      ? `This comparison always gives the same answer, as ${left} is never ${right}.`
      : `This operator cannot be used between ${left} and ${right}.`;
  }
  const named = role === 'call' ? subject : (role === 'argument' && owner) || call?.callee;
  const callee = named === 'url' && call?.name ? `url('${call.name.text}')` : named;
  const message = mark && cause && (aboutMark(mark, cause) ?? (callee && aboutArguments(callee, cause)));
  return (
    message || (aboutValue(code, subject) ?? `${shown(subject)} cannot be used in this way (TS${code}).`)
  );
}

export function aboutVariable(name: string, known: string[]): string {
  return `There is no variable "${name}".${didYouMean(name, known) || ' Declare it in @data.'}`;
}

/** For a name that is missing from a part of `t` or of `css`. */
export function aboutGenerated(object: string, name: string): string | undefined {
  const [, root, path] = /^(t|css)(?:\.(.*))?$/.exec(object) ?? [];
  if (root === 't') return `There is no text "${path ? `${path}.` : ''}${name}".`;
  if (root !== 'css') return undefined;
  return path ? `The style module "${path}" has no class "${name}".` : `There is no style module "${name}".`;
}

function aboutMember({ role, subject, owner = '' }: Mark, cause: Cause & { kind: 'noMember' }): string {
  const { name, known } = cause;
  if (role === 'variable') return aboutVariable(name, [...owner.split(' '), ...known]);
  const hint = didYouMean(name, known);
  if (role === 'filter' || role === 'test') return `There is no ${role} "${name}".${hint}`;
  if (role === 'import') return `${owner || 'That template'} has no "${name}" to import.${hint}`;
  if (role === 'call' && /^named\d+$/.test(name))
    return `${subject} ${known.some((key) => /^named\d+$/.test(key)) ? 'has too many arguments' : 'takes no named arguments'}.`;
  const object = role === 'property' ? owner : subject.replace(/\[[^[]*\]$|\.[^.]*$/, '');
  if (cause.hasNoValue) return `${shown(object)} can have no value here, so it has no "${name}".`;
  return (aboutGenerated(object, name) ?? `${shown(object)} has no property "${name}".`) + hint;
}

function aboutMark(mark: Mark, cause: Cause): string | undefined {
  const { role, subject } = mark;
  if (cause.kind === 'noMember') return aboutMember(mark, cause);
  if (cause.kind === 'absent') {
    const isPath = !/[…|]/.test(subject);
    return `${shown(subject)} may be ${cause.what}. Test it first with {% if ${isPath ? `${subject} ` : ''}%}.`;
  }
  if (cause.kind === 'noNumber') return undefined;
  if (role === 'view')
    return `${shown(subject)} may not be a template's name. Declare it as a union of names.`;
  if (role === 'field') {
    const hint = cause.kind === 'mismatch' ? didYouMean(subject, cause.known) : '';
    return `No form here has a field "${subject}", so it never has an error.${hint}`;
  }
  if (role === 'loop' && cause.kind === 'mismatch')
    return `${shown(subject)} is ${cause.actual}, which this loop cannot go through.`;
  if (role !== 'given' && role !== 'original') return undefined;
  const [who, where] =
    role === 'given'
      ? [subject === '…' ? 'That template' : subject, 'here']
      : ['This template', 'in the template that it stands in for'];
  if (cause.kind === 'lacking') return `${who} needs ${quoted(cause.keys)}, which is not available ${where}.`;
  if (cause.kind !== 'mismatch' || !cause.field) return `${who} needs other data than there is ${where}.`;
  return `${who} needs "${cause.field}" to be ${cause.expected}, but ${where} it is ${unlike(cause)}.`;
}

/** Two types can be too long to show, and then have the same description. */
const unlike = ({ actual, expected }: Cause & { kind: 'mismatch' }): string =>
  actual === expected ? 'one of another shape' : actual;

function aboutArguments(callee: string, cause: Cause): string | undefined {
  const who = capitalised(callee);
  if (
    /^(url|asset)$/.test(callee) &&
    cause.kind !== 'unknownKey' &&
    !(cause.kind === 'mismatch' && cause.field)
  ) {
    const hint = cause.kind === 'mismatch' && cause.text ? ` There is no "${cause.text}".` : '';
    return `${who} needs a name that the compiler knows, not just any string, and that name's arguments.${hint}`;
  }
  switch (cause.kind) {
    case 'unknownKey':
      return `${who} takes no "${cause.name}".${didYouMean(cause.name, cause.known)}`;
    case 'lacking':
      return `${who} needs ${quoted(cause.keys)}.`;
    case 'count': {
      // The first argument of a filter or a test is the value before it.
      const shift = callee.startsWith('the ') ? 1 : 0;
      const wanted = cause.wanted.replace(/\d+/g, (each) => String(+each - shift));
      return `${who} takes ${wanted} argument${wanted === '1' ? '' : 's'}, but is given ${cause.given - shift}.`;
    }
    case 'mismatch': {
      const { field, expected, text, known } = cause;
      if (field && /^(nothing|undefined)$/.test(expected)) return `${who} takes no "${field}".`;
      if (expected === 'nothing' && /\.(push|unshift|concat)$/.test(callee))
        return 'What is added to this empty list cannot be checked. Keep it in a variable of its own, as in {% set list = [] %}.';
      const hint = text === undefined ? '' : didYouMean(text, known);
      return `${who} needs ${field ? `"${field}" to be ` : ''}${expected}, but is given ${unlike(cause)}.${hint}`;
    }
    default:
      return undefined;
  }
}

/** What the compiler's other codes mean in a template. */
const meanings: [codes: number[], say: (value: string) => string][] = [
  [[1117], () => 'This key is given twice.'],
  [
    [2322],
    (value) => `${value} keeps the type that its loop or macro gives it, and this value is of another.`,
  ],
  [[2341, 2445, 18013], (value) => `${value} is private to its class.`],
  [[2349], () => 'This is not a function, so it takes no brackets.'],
  [
    [2356, 2362, 2363],
    (value) =>
      `${value} is not a number, so it cannot be used in arithmetic. Convert a decimal with the filter float.`,
  ],
  [
    [2461, 2488, 2493],
    () => 'This loop has several names, but its items are not pairs or lists of that length.',
  ],
  [
    [2537, 2538],
    (value) => `${value} cannot be a key here. It may be missing, or not be a text or a number.`,
  ],
  [[2571, 18046], (value) => `${value} has no known type. Declare one in @data.`],
  [[2678], (value) => `This case is never taken, as the switch is never ${value}.`],
  [[2774], (value) => `${value} is a function, so it is always true. Call it with brackets.`],
  [[2801], (value) => `${value} is a promise, so it is always true. Await it in the handler.`],
  [[2839, 2845, 2872, 2873], () => 'This condition always gives the same answer.'],
  [
    [7015, 7052, 7053],
    (value) => `${value} may not exist. Give its key a type that lists only the keys that there are.`,
  ],
  [[7022, 7023, 7024], () => 'The type of this value depends on itself, so it cannot be checked.'],
  [[18050], (value) => `${value} has no value, so it cannot be used here.`],
];

const aboutValue = (code: number, subject?: string): string | undefined =>
  meanings.find(([codes]) => codes.includes(code))?.[1](shown(subject));
