import type { Mark } from '../../views/typing/index.js';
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
}

const MISSING_MEMBER = /Property '(.*?)' does not exist on type '(.*?)'\.(?: |$)/;
const UNKNOWN_KEY =
  /Object literal may only specify known properties, (?:and|but) '"?(.*?)"?' does not exist/;
const MISSING_KEYS =
  /Property '"?(.*?)"?' is missing in type|is missing the following properties from type '.*': (.*)/;
const WRONG_TYPE =
  /(?:Argument of type|Type) '(.*)' is not assignable to (?:parameter of )?type '(.*?)'(?:\.| with|$)/;

/** Puts one of the compiler's errors in plain words. `before` is the source that leads up to it. */
export function reword(diagnostic: Diagnostic, before: string, mark?: Mark): Wording {
  const lines = mark ? diagnostic.lines.map(withoutGeneratedNames) : diagnostic.lines;
  const topic = topicOf(before, mark);
  const suggested = /Did you mean (?:to write )?'"?(.*?)"?'\?/.exec(lines.join(' '))?.[1];
  const wording = aboutNames(lines, topic) ?? aboutValues(diagnostic.code, lines, topic);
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
  const callee = role === 'call' ? subject : owner === 'url' || role === 'key' ? (enclosing ?? owner) : owner;
  return { role, subject, object: role === 'key' || role === 'argument' ? object : owner, callee };
}

function aboutNames(lines: string[], { role, subject, object, callee }: Topic): Wording | undefined {
  const text = lines.join(' ');
  const key = UNKNOWN_KEY.exec(text)?.[1];
  if (key !== undefined && (role || callee)) {
    return {
      message: `${capitalised(callee ?? 'This')} takes no "${key}".`,
      misspelt: { name: key, known: [] },
    };
  }
  const [, name, type = ''] = MISSING_MEMBER.exec(text) ?? [];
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
  return missing(`"${object ?? subject}" has no property "${name}".`);
}

function aboutValues(code: number, lines: string[], { role, subject, callee }: Topic): Wording | undefined {
  const [first = '', text = ''] = [lines[0], lines.join('\n')];
  const say = (message: string): Wording => ({ message });
  const shown = subject && !subject.startsWith('…') ? `"${subject}"` : 'This value';
  const [, lacking, several] = MISSING_KEYS.exec(text) ?? [];
  const needed = (lacking ?? several)?.replace(/[^\s,]+/g, (word) =>
    /^(and|more\.?|\d+)$/.test(word) ? word : `"${word}"`,
  );
  const field = /Types of property '(.*?)' are incompatible/.exec(text)?.[1];
  const [, actual = '', expected = ''] =
    WRONG_TYPE.exec(
      lines.findLast((line) => line.startsWith('Types of property'))
        ? (lines[lines.findIndex((line) => line.startsWith('Types of property')) + 1] ?? first)
        : first,
    ) ?? [];

  if (role === 'given' || role === 'original') {
    const [who, where] =
      role === 'given'
        ? [subject, 'here']
        : ['This template', 'in the data of the template that it stands in for'];
    if (field) return say(`${who} needs "${field}" to be ${expected}, but ${where} it is ${actual}.`);
    return needed ? say(`${who} needs ${needed}, which is not available ${where}.`) : undefined;
  }
  if (role === 'path') return say(`There is no module "${subject}".`);
  if (role === 'verbatim') return say(`In this declaration: ${first}`);
  if (role === 'view' && expected)
    return say(`${shown} may not be a template's name. Declare it as a union of names.`);

  if (role) {
    const refusal = /haxite: ([^"]*)"/.exec(first)?.[1];
    if (refusal) return say(`${shown} ${refusal}.`);
    const [, value, absent] =
      /^(?:'(.*)'|Object|Cannot invoke an object which) is possibly (.*)\.$/.exec(first) ?? [];
    if (absent) {
      const what = absent.replaceAll("'", '');
      return say(
        value
          ? `"${value}" may be ${what}. Test it first with {% if ${value} %}.`
          : `This may be ${what}. Test it first with {% if %}.`,
      );
    }
    if (role === 'loop' && expected)
      return say(`${shown} is ${brief(actual)}, which this loop cannot go through.`);
    if (code === 2349) return say(`This is not a function, so it takes no brackets.`);
    if (code === 2367)
      return say(
        first.replace(
          /.*types ('.*') and ('.*') have no overlap/,
          'This comparison always gives the same answer, as $1 and $2 are never equal',
        ),
      );
    if (code === 2362 || code === 2363)
      return say(`${shown} is not a number, so it cannot be used in arithmetic.`);
  }

  if (!callee) return undefined;
  const who = capitalised(callee);
  const [, least, got] = /^Expected (.*) arguments?, but got (\d+)/.exec(first) ?? [];
  // A filter's first argument stands before the bar.
  const count = (number: string): string =>
    callee.startsWith('the ') ? number.replace(/\d+/g, (each) => String(+each - 1)) : number;
  if (least && got)
    return say(
      `${who} takes ${count(least)} argument${count(least) === '1' ? '' : 's'}, but is given ${count(got)}.`,
    );
  if (needed && !field) return say(`${who} needs ${needed}.`);
  if (!expected) return undefined;
  const name = field ?? (role === 'key' ? subject : undefined);
  const wording = say(
    `${who} needs ${name ? `"${name}" to be ` : ''}${brief(expected)}, but is given ${brief(actual)}.`,
  );
  const literal = /^"([^"]*)"$/.exec(actual)?.[1];
  const choices = [...expected.matchAll(/"([^"]*)"/g)].map(([, choice = '']) => choice);
  return literal === undefined ? wording : { ...wording, misspelt: { name: literal, known: choices } };
}

const brief = (type: string): string => (type.length > 80 ? `${type.slice(0, 79)}…` : type);
const capitalised = (text: string): string => text.replace(/^the /, 'The ');
