import type { Mark } from '../views/typing/index.js';
import type { Diagnostic } from './typescript.js';

export interface Wording {
  message: string;
  /** A name that was not found, for which a close one is still to be looked for. */
  misspelt?: { name: string; known: string[]; otherwise?: string };
}

/** What an error is about, in the words of the file that has it. */
interface Topic {
  role?: Mark['role'];
  subject?: string;
  /** The object whose property is read. */
  object?: string;
  /** The function whose arguments are given. */
  callee?: string;
  /** The key in an argument whose value is wrong. */
  key?: string;
}

const missingMember = /Property '(.*?)' does not exist on type '(.*?)'\.(?: |$)/;
const unknownKey = /Object literal may only specify known properties, (?:and|but) '"?(.*?)"?' does not exist/;
const missingKeys =
  /Property '"?(.*?)"?' is missing in type|is missing the following properties from type '.*': (.*)/;
const incompatible = /^Types of property '"?(.*?)"?' are incompatible/;
const possiblyAbsent = /^(?:'(.*)'|Object|Cannot invoke an object which) is possibly (.*)\.$/;
const wrongType =
  /(?:Argument of type|Type) '(.*)' is not assignable to (?:parameter of )?type '(.*?)'(?:\.| with|$)/;

/** Puts one of the compiler's errors in plain words. `at` is its offset in `source`. */
export function reword(diagnostic: Diagnostic, source: string, at: number, mark?: Mark): Wording {
  const lines = mark ? diagnostic.lines.map(withoutGeneratedNames) : diagnostic.lines;
  const topic = topicOf(source.slice(Math.max(0, at - 500), at), mark);
  if (diagnostic.code === 2322)
    topic.key = /^['"]?([\w$-]+)['"]?\s*[:=,}]/.exec(source.slice(at, at + 100))?.[1];
  const suggested = /Did you mean (?:to write )?'"?(.*?)"?'\?/.exec(lines.join(' '))?.[1];
  const message = aboutData(lines, topic) ?? aboutValues(diagnostic.code, lines, topic);
  const wording = message ? { message } : (aboutNames(lines, topic) ?? aboutArguments(lines, topic));
  if (wording?.misspelt && suggested) wording.misspelt.otherwise = ` Did you mean "${suggested}"?`;
  return wording ?? { message: [lines[0], ...lines.slice(1).slice(-1)].join(' ') };
}

function withoutGeneratedNames(line: string): string {
  return line
    .replace(/\$\.|\$\d+/g, '')
    .replace(/\bSafeString\b/g, 'Html')
    .replace(/\breadonly /g, '');
}

function topicOf(before: string, mark?: Mark): Topic {
  const object = /([\w$]+(?:\??\.[\w$]+)*)\??[.[]$/.exec(before)?.[1];
  // Without a mark, only the framework's own calls are put in other words: the rest is TypeScript as people know it.
  const open = [...before.matchAll(/\b(?:(?:render|url)\(\s*(['"])[^'"]*\1|t(?:\.[\w$]+)+(?=\())/g)].at(-1);
  const rest = open && before.slice(open.index + open[0].length).replace(/\([^()]*\)/g, '');
  const call = open && !/[);}]/.test(rest?.replace(/\{[^{}]*\}/g, '') ?? '') ? open[0] : undefined;
  const enclosing = call && (call.startsWith('t.') ? call : `${call})`);
  if (!mark) return { object, callee: enclosing };
  const { role, subject, owner } = mark;
  const callee = role === 'call' ? subject : owner === 'url' ? (enclosing ?? owner) : owner;
  return { role, subject, object: role === 'key' || role === 'argument' ? object : owner, callee };
}

function aboutNames(lines: string[], { role, subject, object, callee }: Topic): Wording | undefined {
  const text = lines.join(' ');
  const key = unknownKey.exec(text)?.[1];
  if (key !== undefined && (role || callee)) {
    return {
      message: `${capitalised(callee ?? 'This')} takes no "${key}".`,
      misspelt: { name: key, known: [] },
    };
  }
  const [, name, type = ''] = missingMember.exec(text) ?? [];
  if (name === undefined) return undefined;
  const missing = (message: string, known: string[] = [], otherwise?: string): Wording => ({
    message,
    misspelt: { name, known, otherwise },
  });

  if (role === 'variable')
    return missing(`There is no variable "${name}".`, object?.split(' '), ' Declare it in @data.');
  if (role === 'filter' || role === 'test') return missing(`There is no ${role} "${name}".`);
  if (role === 'import') return missing(`${object ?? 'That template'} has no "${name}" to import.`);
  if (role === 'call' && /^named\d+$/.test(name)) {
    return {
      message: /named0/.test(type)
        ? `${subject} has too many arguments.`
        : `${subject} takes no named arguments.`,
    };
  }
  const [, root, path = ''] = /^(?:(?:c|this)\.)?(t|css)(?:\.(.*))?$/.exec(object ?? '') ?? [];
  if (root === 't' && (role || /^Texts$|^\{ readonly/.test(type)))
    return missing(`There is no text "${path ? `${path}.` : ''}${name}".`);
  if (root === 'css')
    return missing(
      path ? `The style module "${path}" has no class "${name}".` : `There is no style module "${name}".`,
    );
  if (!role) return text.includes('Did you mean') ? undefined : missing(lines[0] ?? '');
  if (type === 'never') return { message: `"${object}" can have no value here, so it has no "${name}".` };
  return missing(`"${object ?? subject?.replace(/\[[^[]*\]$/, '')}" has no property "${name}".`);
}

/** A value of one type where another is needed, and the property that it is for, if the compiler names one. */
function mismatchIn(lines: string[]): { field?: string; actual: string; expected: string } | undefined {
  const index = lines.findIndex((line) => incompatible.test(line));
  const [, actual, expected] = wrongType.exec(lines[index + 1] ?? '') ?? [];
  const field = incompatible.exec(lines[index] ?? '')?.[1];
  if (actual && expected) return { field, actual, expected: expected.replace(/ \| undefined$/, '') };
  return field === undefined ? undefined : { field, actual: 'something else', expected: 'another type' };
}

/** The keys that an object lacks, in quotes. */
function lackedKeys(lines: string[]): string | undefined {
  if (lines.some((line) => incompatible.test(line))) return undefined;
  const [, one, several] = missingKeys.exec(lines.join('\n')) ?? [];
  return (one ?? several)?.replace(/[^\s,]+/g, (word) =>
    /^(and|more\.?|\d+)$/.test(word) ? word : `"${word}"`,
  );
}

/** About what one template gives to another. */
function aboutData(lines: string[], { role, subject }: Topic): string | undefined {
  if (role !== 'given' && role !== 'original') return undefined;
  const [who, where] =
    role === 'given' ? [subject, 'here'] : ['This template', 'in the template that it stands in for'];
  const [lacked, wrong] = [lackedKeys(lines), mismatchIn(lines)];
  if (lacked) return `${who} needs ${lacked}, which is not available ${where}.`;
  if (!wrong?.field) return `${who} needs other data than there is ${where}. ${lines.at(-1)}`;
  return `${who} needs "${wrong.field}" to be ${brief(wrong.expected)}, but ${where} it is ${brief(wrong.actual)}.`;
}

function aboutValues(code: number, lines: string[], { role, subject }: Topic): string | undefined {
  if (!role) return undefined;
  const [first = ''] = lines;
  const shown = subject && !subject.startsWith('…') ? `"${subject}"` : 'This value';
  if (role === 'path') return `There is no module "${subject}".`;
  if (role === 'verbatim') return `In this declaration: ${first}`;
  const refusal = /haxite: ([^"]*)"/.exec(first)?.[1];
  if (refusal) return `${shown} ${refusal}.`;

  const [, named, absent] = possiblyAbsent.exec(first) ?? [];
  const value = named ?? (code === 2722 ? subject?.replace(/\(…\).*/, '') : undefined);
  if (absent) {
    const advice = `Test it first with {% if ${value ? `${value} ` : ''}%}.`;
    return `${value ? `"${value}"` : 'This'} may be ${absent.replaceAll("'", '')}. ${advice}`;
  }
  const actual = wrongType.exec(first)?.[1];
  if (role === 'view' && actual)
    return `${shown} may not be a template's name. Declare it as a union of names.`;
  if (role === 'loop' && actual) return `${shown} is ${brief(actual)}, which this loop cannot go through.`;
  if (code === 2488) return 'This loop has several names, but its items are not pairs or lists.';
  if (code === 2349) return 'This is not a function, so it takes no brackets.';
  if (code === 2362 || code === 2363) return `${shown} is not a number, so it cannot be used in arithmetic.`;
  const [, left, right] = /types '(.*)' and '(.*)' have no overlap/.exec(first) ?? [];
  return (
    left &&
    right &&
    `This comparison always gives the same answer, as ${brief(left)} is never ${brief(right)}.`
  );
}

function aboutArguments(lines: string[], { callee, key }: Topic): Wording | undefined {
  if (!callee) return undefined;
  const who = capitalised(callee);
  if (/^(url|asset)$/.test(callee) && /^Expected|'keyof (Routes|Assets)'/.test(lines[0] ?? '')) {
    return {
      message: `${who} needs a name that the compiler knows, not just any string, and that name's arguments.`,
    };
  }
  const [, wanted, given] = /^Expected (.*) arguments?, but got (\d+)/.exec(lines[0] ?? '') ?? [];
  if (wanted && given) {
    // The first argument of a filter or a test is the value before it.
    const shift = callee.startsWith('the ') ? 1 : 0;
    const [least, got] = [wanted, given].map((text) => text.replace(/\d+/g, (each) => String(+each - shift)));
    return { message: `${who} takes ${least} argument${least === '1' ? '' : 's'}, but is given ${got}.` };
  }
  const [lacked, wrong] = [lackedKeys(lines), mismatchIn(lines)];
  if (lacked) return { message: `${who} needs ${lacked}.` };
  if (!wrong) return undefined;
  const { field = key, actual, expected } = wrong;
  const message = `${who} needs ${field ? `"${field}" to be ` : ''}${brief(expected)}, but is given ${brief(actual)}.`;
  const name = /^"([^"]*)"$/.exec(actual)?.[1];
  const known = [...expected.matchAll(/"([^"]*)"/g)].map(([, choice = '']) => choice);
  return name === undefined ? { message } : { message, misspelt: { name, known } };
}

const brief = (type: string): string => (type.length > 80 ? `${type.slice(0, 79)}…` : type);
const capitalised = (text: string): string => text.replace(/^the /, 'The ');
