// The PO format of GNU gettext. Libraries for it give no line numbers, and skip or merge what they do not understand.
import iconv from 'iconv-lite';
import { errorAt, placesIn, type Place } from '../../problems/places.js';

export interface PoMessage {
  /** The translator's own comments. */
  comments: string[];
  /** The comments that the export writes, after `#.`. */
  notes: string[];
  references: string[];
  flags: string[];
  /** The source text that a fuzzy translation was made for. */
  previous?: string;
  context?: string;
  source: string;
  pluralSource?: string;
  /** One translation, or one for each plural form. */
  forms: string[];
  obsolete: boolean;
}

export type PlacedMessage = PoMessage & { place: Place };

export interface PoFile {
  file: string;
  header?: PlacedMessage;
  messages: PlacedMessage[];
}

const escapes: Record<string, string> = {
  n: '\n',
  t: '\t',
  r: '\r',
  a: '\x07',
  b: '\b',
  f: '\f',
  v: '\v',
  '\\': '\\',
  '"': '"',
};

/** The encoding that the header declares. A template still has the word CHARSET there. */
export function declaredCharset(bytes: Buffer): string | undefined {
  const [, strings = ''] =
    /(?:^|[\r\n])[ \t]*msgid\s*""\s*msgstr((?:\s*"[^\r\n]*")+)/.exec(bytes.toString('latin1', 0, 100_000)) ??
    [];
  const [, charset] = /charset\s*=\s*([\w.:-]+)/i.exec(strings.replace(/"\s*"/g, '')) ?? [];
  return charset === 'CHARSET' ? undefined : charset;
}

export function headerField({ header }: Pick<PoFile, 'header'>, name: string): string | undefined {
  return new RegExp(`^${name}:(.*)$`, 'im').exec(header?.forms[0] ?? '')?.[1]?.trim() || undefined;
}

/** Reads a whole file, or throws at the first thing that it cannot be sure of. */
export function parsePo(text: string, file: string, charset?: string): PoFile {
  const placeOf = placesIn(file, text);
  const invalid = (offset: number, reason: string): Error =>
    errorAt(placeOf(offset), `Invalid PO: ${reason}.`);
  const control = text.search(/[\0\u0080-\u009f]/);
  if (control !== -1)
    throw invalid(
      control,
      'this is a control character, so the encoding is not the one declared. Save the file as UTF-8',
    );

  const messages: PlacedMessage[] = [];
  let comments: string[] = [];
  let fields: Field[] = [];
  const finish = (): void => {
    if (fields.length === 0) return;
    const decode = ({ offset, strings }: Field): string =>
      unescaped(strings!.join(''), charset, (reason) => invalid(offset, reason));
    const message = messageOf(fields, comments, decode, invalid);
    messages.push({ ...message, place: placeOf(fields[0]!.offset) });
    [comments, fields] = [[], []];
  };
  const isComplete = (): boolean => fields.at(-1)?.keyword.startsWith('msgstr') ?? false;

  const token =
    /\s+|#~(?!\|)|(#[^\r\n]*)|(msgctxt|msgid_plural|msgid|msgstr(?:\s*\[\s*\d+\s*\])?)(?![\w[])|"((?:[^"\\\r\n]|\\[^\r\n])*)"/y;
  let obsolete = false;
  for (let offset = 0; offset < text.length; offset = token.lastIndex) {
    const found = token.exec(text);
    if (!found) throw invalid(offset, explain(text.slice(offset, offset + 10)));
    const [whole, comment, keyword, string] = found;
    const last = fields.at(-1);
    if (comment !== undefined) {
      if (last && !isComplete())
        throw invalid(offset, 'a comment cannot stand inside an entry, before its msgstr');
      finish();
      comments.push(comment.replace(/^#~\|/, '#|'));
    } else if (keyword !== undefined) {
      if (isComplete() && !keyword.startsWith('msgstr')) finish();
      fields.push({ keyword: keyword.replace(/\s/g, ''), offset, obsolete });
    } else if (string !== undefined) {
      if (last?.obsolete !== obsolete) throw invalid(offset, 'this text belongs to no msgid or msgstr');
      (last.strings ??= []).push(string);
    } else if (whole === '#~') obsolete = true;
    else if (/[\r\n]/.test(whole)) obsolete = false;
  }
  finish();

  const seen = new Map<string, Place>();
  for (const { context, source, place } of messages.filter((message) => !message.obsolete)) {
    const first = seen.get(JSON.stringify([context, source]));
    if (first)
      throw errorAt(place, `"${context ?? source}" is defined twice: here and on line ${first.line}.`);
    seen.set(JSON.stringify([context, source]), place);
  }
  const header = messages.find((each) => each.source === '' && each.context === undefined && !each.obsolete);
  return { file, header, messages: messages.filter((message) => message !== header) };
}

interface Field {
  keyword: string;
  offset: number;
  obsolete: boolean;
  strings?: string[];
}

function explain(rest: string): string {
  if (rest.startsWith('"')) return 'this text has no closing quote on its line';
  if (/^(<{7}|={7}|>{7})/.test(rest)) return 'a merge conflict was left here';
  return 'msgctxt, msgid, msgstr or a text in straight double quotes is expected. A quote inside a text is written \\"';
}

function messageOf(
  fields: Field[],
  comments: string[],
  decode: (field: Field) => string,
  invalid: (offset: number, reason: string) => Error,
): PoMessage {
  const { obsolete } = fields[0]!;
  let next = 0;
  const take = (keyword: string): string | undefined => {
    const field = fields[next];
    if (field?.keyword !== keyword) return undefined;
    if (!field.strings) throw invalid(field.offset, `${keyword} needs a text in double quotes`);
    if (field.obsolete !== obsolete) throw invalid(field.offset, 'only a part of this entry is marked #~');
    next++;
    return decode(field);
  };
  const need = (keyword: string): string => {
    const value = take(keyword);
    if (value !== undefined) return value;
    const field = fields[next];
    throw field
      ? invalid(field.offset, `${keyword} is expected here, not ${field.keyword}`)
      : invalid(fields.at(-1)!.offset, `${keyword} is missing after this`);
  };
  const context = take('msgctxt');
  const source = need('msgid');
  const pluralSource = take('msgid_plural');
  const forms = [need(pluralSource === undefined ? 'msgstr' : 'msgstr[0]')];
  while (next < fields.length)
    forms.push(need(pluralSource === undefined ? 'msgid' : `msgstr[${forms.length}]`));

  const after = (mark: RegExp): string[] =>
    comments.filter((comment) => mark.test(comment)).map((comment) => comment.replace(mark, '').trimEnd());
  const [, before] = /msgid((?:\s*"(?:[^"\\]|\\.)*")+)/.exec(after(/^#\|/).join(' ')) ?? [];
  const strings = [...(before ?? '').matchAll(/"((?:[^"\\]|\\.)*)"/g)].map(([, string]) => string!);
  return {
    comments: after(/^#(?![.:,|=]) ?/),
    notes: after(/^#\. ?/),
    references: after(/^#: ?/),
    flags: after(/^#[,=]/).flatMap((line) => line.split(/[\s,]+/).filter(Boolean)),
    previous: before === undefined ? undefined : decode({ ...fields[0]!, strings }),
    context,
    source,
    pluralSource,
    forms,
    obsolete,
  };
}

function unescaped(string: string, charset: string | undefined, invalid: (reason: string) => Error): string {
  return string.replace(
    /((?:\\[0-7]{1,3}|\\x[\da-fA-F]{1,2})+)|\\(.)/gs,
    (whole, codes?: string, letter?: string) => {
      if (letter !== undefined) {
        if (letter in escapes) return escapes[letter]!;
        throw invalid(`${whole} is no escape. Write the character itself, and \\\\ for a backslash`);
      }
      // Numbers stand for bytes in the file's encoding, so several may make one character.
      const bytes = codes!
        .split('\\')
        .slice(1)
        .map((code) => (code[0] === 'x' ? parseInt(code.slice(1), 16) : parseInt(code, 8)));
      const decoded = iconv.decode(
        Buffer.from(bytes),
        charset && iconv.encodingExists(charset) && !/^utf/i.test(charset) ? charset : 'utf8',
      );
      if (decoded.includes('\uFFFD') || bytes.some((byte) => byte > 255))
        throw invalid(`${whole} is no character in this file's encoding`);
      return decoded;
    },
  );
}

/** Gives the text of a file. Lines are not wrapped, so a changed word changes one line. */
export function formatPo(messages: PoMessage[]): string {
  return messages.map((message) => `${linesOf(message).join('\n')}\n`).join('\n');
}

const escapeOf = new Map(Object.entries(escapes).map(([letter, character]) => [character, `\\${letter}`]));

function linesOf(message: PoMessage): string[] {
  const field = (keyword: string, value: string | undefined): string[] => {
    if (value === undefined) return [];
    const lines = value.split(/(?<=\n)/).map((line) => `"${line.replace(/[\p{Cc}\\"]/gu, escaped)}"`);
    return lines.length > 1 ? [`${keyword} ""`, ...lines] : [`${keyword} ${lines[0]}`];
  };
  const marked = (mark: string, lines: string[]): string[] =>
    lines.flatMap((line) => line.split(/\r\n?|\n/)).map((line) => `${mark} ${line}`.trimEnd());
  const { forms, flags, obsolete, pluralSource } = message;
  const body = [
    ...field('msgctxt', message.context),
    ...field('msgid', message.source),
    ...field('msgid_plural', pluralSource),
    ...forms.flatMap((form, index) =>
      field(pluralSource === undefined ? 'msgstr' : `msgstr[${index}]`, form),
    ),
  ];
  return [
    ...marked('#', message.comments),
    ...marked('#.', message.notes),
    ...marked('#:', message.references),
    ...marked('#,', flags.length > 0 ? [flags.join(', ')] : []),
    ...marked(obsolete ? '#~|' : '#|', field('msgid', message.previous)),
    ...(obsolete ? marked('#~', body) : body),
  ];
}

function escaped(character: string): string {
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, '0')}`;
  return escapeOf.get(character) ?? [...Buffer.from(character)].map(octal).join('');
}
