import { aboutGenerated, aboutVariable } from '../check/reword.js';
import { print, quote, type PlacedMark } from '../views/translate/code.js';
import { markedCode } from '../views/typing/analyse.js';
import type { Analysis, TemplateSet } from '../views/typing/index.js';
import { moduleHead, specifier, type Layout } from '../views/typing/view-types.js';
import { placeholder } from './mend.js';
import { features, type Span, type VirtualFile } from './virtual-file.js';

const { hover, signature, completion, definition, references } = features;
const lookUp = hover | signature | definition | references;
const namedRoles = new Set(['variable', 'local', 'property', 'filter', 'test', 'key', 'import', 'text']);
const identifier = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;
const registers: Record<string, string> = { url: 'Routes', form: 'Routes', asset: 'Assets' };

/** Writes a template's checked reading, and ties it to the template. Unless `isJudged`, it shows no type error. */
export function writeTemplate(
  file: VirtualFile,
  set: TemplateSet,
  template: Analysis,
  layout: Layout,
  isJudged: boolean,
): void {
  const body = set.hidden.get(template.name) === template ? '' : markedCode(template, set.options);
  const { text, marks: all } = print([moduleHead(set, template, template.file, layout), body], 'check');
  file.text = withPlainNames(text);
  const echoes = outermost(all.filter(({ role }) => role === 'echo'));
  const marks = all.filter(
    (mark) => !echoes.some(({ start, end }) => start <= mark.start && mark.end <= end),
  );
  if (isJudged) for (const { start, end } of echoes) file.ignore(start, end);
  else file.ignore(0, text.length);

  for (const [mark, start, end] of innermost(marks)) tie(file, mark, start, end);
  const facts = template.outline;
  if (!facts || !body) return;

  file.text += `type Visible$ = h$.Visible<Scope, ${facts.parent ? `Blocks${facts.parent.id}` : '{}'}>;\n`;
  for (const mark of marks) {
    offerNames(file, mark);
    if (isJudged) wordAbsence(file, mark);
  }
  for (const reference of facts.references) {
    const other = set.find(reference.name);
    const module = other && layout.moduleOf(other);
    if (module)
      file.serve(definition, file.wordAt(file.draft.offsetOf(reference)), [
        'import(',
        specifier(module, template.file),
        ')',
      ]);
  }
}

/**
 * The translator tells variables of one name apart by a suffix, as in `post$12`, which hovers and errors would show.
 * An identifier may hold these invisible characters, so the suffix is spelt in them, and every offset stays.
 */
function withPlainNames(text: string): string {
  const invisible = (character: string): string =>
    character === '$' ? '\u200c' : String.fromCharCode(0xfe00 + Number(character));
  return text.replace(
    /"(?:[^"\\\n]|\\.)*"|(?<![.\w$])(\w+)(\$\d+)/g,
    (whole, name?: string, suffix?: string) =>
      name && suffix ? name + suffix.replace(/./g, invisible) : whole,
  );
}

const byStart = (marks: PlacedMark[]): PlacedMark[] =>
  marks.toReversed().sort((a, b) => a.start - b.start || b.end - a.end);

function outermost(marks: PlacedMark[]): PlacedMark[] {
  let reached = 0;
  return byStart(marks).filter(({ start, end }) => start >= reached && (reached = end));
}

/** Marks nest, and the compiler wants stretches that do not overlap. Each goes to the innermost mark around it. */
function innermost(marks: PlacedMark[]): [PlacedMark, start: number, end: number][] {
  const stretches: [PlacedMark, number, number][] = [];
  const open: PlacedMark[] = [];
  let done = 0;
  const reach = (offset: number): void => {
    for (let top = open.at(-1); top; top = open.at(-1)) {
      const end = Math.min(top.end, offset);
      if (end > done) stretches.push([top, done, (done = end)]);
      if (top.end > offset) break;
      open.pop();
    }
    done = offset;
  };
  for (const mark of byStart(marks)) {
    reach(mark.start);
    open.push(mark);
  }
  reach(Infinity);
  return stretches;
}

/** Where the template has a mark's name, without any quotes. A name that is still to be typed has no length. */
function nameIn({ draft }: VirtualFile, mark: PlacedMark): Span | undefined {
  const at = draft.offsetOf(mark);
  const start = [at, at + 1].find((offset) => draft.original.startsWith(mark.subject, offset));
  if (mark.subject === placeholder && start === undefined) return [at, 0];
  return start === undefined ? undefined : [mark.role === 'text' ? at + 1 : start, mark.subject.length];
}

function tie(file: VirtualFile, mark: PlacedMark, start: number, end: number): void {
  const { role, subject } = mark;
  const at = file.draft.offsetOf(mark);
  if (role === 'verbatim') return file.map([start, end - start], [at, end - start], lookUp | completion);
  const name = namedRoles.has(role) && end - start === mark.end - mark.start ? nameIn(file, mark) : undefined;
  const inner = file.text
    .slice(start, end)
    .lastIndexOf(subject, role === 'local' || role === 'text' ? 1 : undefined);
  if (!name || inner < 0) return file.map([start, end - start], file.wordAt(at), features.none);
  // A local's code is longer than its name, by the suffix.
  if (role === 'local') return file.map([start, end - start], name, lookUp);

  // With the dot or the quotes around it, a name can be completed before its first letter.
  const before = file.draft.original[name[0] - 1] ?? '';
  const isQuoted = /['"]/.test(before) && file.text[start + inner - 1] === '"' && !/['\\]/.test(subject);
  const [from, to] = [start + inner, start + inner + name[1]];
  if (isQuoted)
    file.text = file.text.slice(0, from - 1) + before + subject + before + file.text.slice(to + 1);
  const lead = Number(role !== 'variable' && file.text[from - 1] === before);
  const length = lead + name[1] + Number(isQuoted && file.draft.original[name[0] + name[1]] === before);
  const wanted =
    role === 'variable' ? lookUp : role === 'text' ? completion | signature : lookUp | completion;
  file.map([start, from - lead - start], [name[0], 0], features.none);
  file.map([from - lead, length], [name[0] - lead, length], wanted);
  file.map([from - lead + length, end - (from - lead + length)], [name[0] + name[1], 0], features.none);
}

/** Adds what the checked reading has no place for: all variables in one list, and a route or an asset as a property. */
function offerNames(file: VirtualFile, mark: PlacedMark): void {
  const { role, subject, owner } = mark;
  const [start, length] = (namedRoles.has(role) && nameIn(file, mark)) || [];
  if (start === undefined || length === undefined) return;
  const { original } = file.draft;
  const preceding = original.slice(Math.max(0, start - 40), start);
  // The cursor may be anywhere in the space that a name is missing from.
  const space = length === 0 ? preceding.length - preceding.trimEnd().length : 0;
  const typed: Span = [start - space, space + length];
  const complete = (object: string): void =>
    file.serve(completion, typed, [
      `${object}.`,
      original.slice(typed[0], start + length),
      length ? '' : placeholder,
    ]);

  if ((role === 'variable' || role === 'local') && owner !== undefined && identifier.test(subject)) {
    const locals = owner.split(' ').filter(Boolean).map(quote);
    complete(`h.value<Visible$ & Record<${['"form"', ...locals].join(' | ')}, unknown>>()`);
  } else if (role === 'filter' && length === 0) complete('filters');
  const register =
    role === 'text' ? registers[/\b(url|form|asset)\(\s*['"]$/.exec(preceding)?.[1] ?? ''] : undefined;
  if (register)
    file.serve(
      hover | definition,
      [start, length],
      [`h.value<Haxite.${register}>()["`, quote(subject).slice(1, -1), '"]'],
    );
}

/** Says that a variable, a text or a class is missing as `haxite check` does, in place of the compiler. */
function wordAbsence(file: VirtualFile, mark: PlacedMark): void {
  const { role, subject, owner = '', end } = mark;
  // Errors about a call are placed at its name too, and would be hidden with this one.
  if (file.text[end] === '(' || (role === 'property' && file.text[mark.start] !== '.')) return;
  const isGlobal = /\$!\.(?:t|css)(?:\??\.\w+)*\??$/.test(
    file.text.slice(Math.max(0, mark.start - 200), mark.start),
  );
  const message =
    role === 'variable'
      ? aboutVariable(subject, owner.split(' '))
      : role === 'property' && isGlobal && aboutGenerated(owner, subject);
  const name = message && nameIn(file, mark);
  if (!name) return;
  const object =
    role === 'variable'
      ? 'Visible$'
      : `Scope${owner
          .split('.')
          .map((key) => `[${quote(key)}]`)
          .join('')}`;
  // After a dot the compiler blames the name alone, and other errors begin before it.
  const dot = file.text.lastIndexOf(`.${subject}`, end - 1);
  file.ignore(dot >= mark.start ? dot + 1 : mark.start, end);
  file.reportUnless(`h.lacks<${object}, ${quote(subject)}>(true)`, name, message);
}
