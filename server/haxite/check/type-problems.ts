import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Place } from '../problems/places.js';
import type { Finding } from '../problems/problem.js';
import { slice } from '../views/syntax/declaration.js';
import type { Mark, TypeFile } from '../views/typing/index.js';
import { strictFileOf } from '../views/typing/generated-files.js';
import type { SiteAnalysis } from './analysis.js';
import { explain } from './causes.js';
import { errorsIn, withCompiler, type Compiler } from './compiler.js';
import { filesIn, isInside, isOwn } from './inputs.js';
import { offsetOf, placeAt } from './places.js';
import { refusalIn, rewordCode, rewordTemplate } from './reword.js';
import { runTypeScript, type Diagnostic } from './typescript.js';
import { unknownName } from './unknown-names.js';
import type { TranslatedViews } from './view-step.js';

/** Remarks on the style of generated code, which a site's stricter settings may ask for. */
const styleCodes = new Set([2695, 4111, 6133, 6192, 6196, 6198, 7027, 7029, 7030]);
const isSyntax = ({ code }: Diagnostic): boolean => code < 2000 && code !== 1117;
const keyOf = ({ file, line, column }: Place): string => `${file}:${line}:${column}`;

/** An error, with its offset in its file and the template that the file was made from. */
interface Located extends Diagnostic {
  offset: number;
  text: string;
  generated?: TypeFile;
}

/**
 * The compiler's errors, each at its place in the file that a person edits, and in that file's words.
 * Those that only the newer rules find are gaps. Under `strict` that makes no difference, so it is not worked out.
 */
export async function typeProblems(analysis: SiteAnalysis, strict = false): Promise<Finding[]> {
  const { project } = analysis;
  const folder = join(project.generated, 'types');
  const generated = filesIn(folder).filter((file) => file.endsWith('.ts'));
  const diagnostics = await runTypeScript(project, generated, strictFileOf(folder));
  const views = diagnostics.some(({ file }) => isInside(folder, file))
    ? await analysis.translated()
    : undefined;
  const all = locate(diagnostics, views);

  const findings = await withCompiler(project, async (open) => {
    const isNew = (error: Located): boolean =>
      !!error.generated && !!refusalIn(error, markAt(error.generated, error.offset))?.isNew;
    const doubtful =
      strict || diagnostics.some(isSyntax) ? [] : all.filter((error) => error.text && !isNew(error));
    const files = [...new Set(doubtful.map(({ file }) => file))];
    const lenient = files.length > 0 ? locate(await errorsIn(await open('lenient'), files), views) : [];
    const known = new Set(lenient.map(keyOf));

    const found: Finding[] = [];
    for (const error of lenient) found.push(await describe(analysis, views, error, () => open('lenient')));
    for (const error of all.filter((each) => !known.has(keyOf(each)))) {
      const finding = await describe(analysis, views, error, () => open('all'));
      found.push({ ...finding, gap: isNew(error) || doubtful.includes(error) });
    }
    return found;
  });
  // One mistake can break an old rule and a new one.
  const errors = new Set(findings.filter(({ gap }) => !gap).map(keyOf));
  return findings.filter((finding) => !finding.gap || !errors.has(keyOf(finding)));
}

/** Leaves out the errors that only repeat another, or that are about the generated code itself. */
function locate(diagnostics: Diagnostic[], views?: TranslatedViews): Located[] {
  const texts = new Map<string, string>();
  const garbled = new Set<string>();
  return diagnostics.flatMap((diagnostic): Located[] => {
    const { file, line, column, code } = diagnostic;
    // TypeScript does not count a byte-order mark.
    if (!texts.has(file))
      texts.set(
        file,
        /\.[cm]?[jt]sx?$/.test(file) && existsSync(file)
          ? readFileSync(file, 'utf8').replace(/^\uFEFF/, '')
          : '',
      );
    const text = texts.get(file) ?? '';
    const offset = offsetOf(text, line, column);
    const generated = views?.files.get(file);
    if (!generated?.template) return [{ ...diagnostic, offset, text }];
    if (styleCodes.has(code) || markAt(generated, offset)?.role === 'echo' || garbled.has(file)) return [];
    if (isSyntax(diagnostic)) garbled.add(file);
    return [{ ...diagnostic, offset, text, generated }];
  });
}

async function describe(
  analysis: SiteAnalysis,
  views: TranslatedViews | undefined,
  error: Located,
  open: () => Promise<Compiler>,
): Promise<Finding> {
  const { project } = analysis;
  const { file, offset, text, generated } = error;
  const placed = (at: number, mark?: Mark): Place =>
    generated ? inTemplate(generated, at, mark) : placeAt(file, text, at);
  const finding = (place: Place, message: string): Finding => ({ ...place, message, severity: 'error' });

  let mark = generated && markAt(generated, offset);
  const refusal = refusalIn(error, mark);
  if (refusal) return finding(placed(offset, mark), refusal.message);

  // The explanation only improves a message, so where the compiler's service fails there is none.
  const explaining =
    text && !isSyntax(error) ? open().then((compiler) => explain(compiler, error, offset)) : undefined;
  const { cause, call } = (await explaining?.catch(() => undefined)) ?? {};
  const callMark =
    call &&
    generated?.marks.find(({ role, start, end }) => role === 'call' && start <= call.start && offset < end);
  const callee = generated ? callMark?.subject : call?.callee;
  const unknown = call && callee && unknownName(analysis, callee.replace(/.*\./, ''), call, cause);
  if (generated && cause)
    mark =
      cause.kind === 'count' && cause.isShort
        ? callMark
        : markAt(generated, 'at' in cause ? cause.at : offset, 'end' in cause ? cause.end : undefined);
  if (unknown) {
    const at = unknown.offset ?? offset;
    return finding(placed(at, unknown.offset && generated ? markAt(generated, at) : mark), unknown.message);
  }
  if (!generated)
    return finding({ file, line: error.line, column: error.column }, rewordCode(error, cause, call));

  const [place, message] = [
    placed(offset, mark),
    rewordTemplate(error, mark, cause, call && { ...call, callee: callee ?? '' }),
  ];
  // When a library's template cannot satisfy one of the site's, it is the site's that has to change.
  const asked = mark?.role === 'given' ? views?.set.find(mark.subject) : undefined;
  if (!asked || isOwn(project, place.file) || !isOwn(project, asked.file)) return finding(place, message);
  const advice = `In ${generated.template?.name}: ${message} Make it optional.`;
  return finding(placeOf(asked.file, asked.declaration.data[0]), advice);
}

function placeOf(file: string, at = { lineno: 0, colno: 0 }): Place {
  return { file, line: at.lineno + 1, column: at.colno + 1 };
}

/** What the code at `offset` stands for. */
function markAt({ marks, text }: TypeFile, offset: number, operandEnd?: number): Mark | undefined {
  const around = marks.filter(({ role, start, end }) => role !== 'text' && start <= offset && offset < end);
  // The compiler places an error inside any round brackets.
  const starting = around.filter(({ start }) => /^\(*$/.test(text.slice(start, offset)));
  return (
    around.find(({ role }) => role === 'echo') ??
    // In `a.b.c` and in `a * b`, the part that an operator refuses is known by where it ends.
    starting.findLast(({ role, end }) => role === 'value' && end <= (operandEnd ?? 0)) ??
    // An error at the start of an argument is about the argument, whatever it begins with.
    starting.find(({ role }) => ['argument', 'loop', 'view', 'given'].includes(role)) ??
    starting.findLast(({ role, subject }) => role === 'value' && subject !== '…') ??
    around[0]
  );
}

function inTemplate({ marks, template }: TypeFile, offset: number, mark?: Mark & { start?: number }): Place {
  const file = template?.file ?? '';
  if (mark?.role === 'verbatim')
    return placeOf(file, slice({ ...mark, text: mark.subject }, offset - (mark.start ?? 0)));
  const nearest = mark ?? marks.findLast(({ start, role }) => start <= offset && role !== 'echo');
  return placeOf(file, nearest ?? template?.declaration.data[0]);
}
