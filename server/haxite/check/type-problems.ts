import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Place } from '../problems/places.js';
import type { Problem } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import { slice } from '../views/syntax/declaration.js';
import type { Mark, TypeFile } from '../views/typing/index.js';
import { completionsAt, type Cursor } from './completions.js';
import { filesIn, isInside, isOwn } from './inputs.js';
import { offsetOf, placeAt } from './places.js';
import { reword, type Wording } from './reword.js';
import type { SiteAnalysis } from './analysis.js';
import { runTypeScript, type Diagnostic } from './typescript.js';
import { unknownName } from './unknown-names.js';

/** Remarks on the style of generated code, which a site's stricter settings may ask for. */
const styleCodes = new Set([2695, 4111, 6133, 6192, 6196, 6198, 7027, 7029, 7030]);
const isSyntax = ({ code }: Diagnostic): boolean => code < 2000;

interface Located {
  place: Place;
  wording: Wording;
  cursor: Cursor;
}

/** The compiler's errors, each at its place in the file that a person edits, and in that file's words. */
export async function typeProblems(analysis: SiteAnalysis): Promise<Problem[]> {
  const { project } = analysis;
  const folder = join(project.generated, 'types');
  const diagnostics = await runTypeScript(
    project,
    filesIn(folder).filter((file) => file.endsWith('.ts')),
  );
  const views = diagnostics.some(({ file }) => isInside(folder, file))
    ? await analysis.translated()
    : undefined;
  const texts = new Map<string, string>();
  const textOf = (file: string): string => {
    // TypeScript does not count a byte-order mark.
    if (!texts.has(file))
      texts.set(file, existsSync(file) ? readFileSync(file, 'utf8').replace(/^\uFEFF/, '') : '');
    return texts.get(file) ?? '';
  };

  const garbled = new Set<string>();
  const located = diagnostics.flatMap((diagnostic): Located[] => {
    const { file, line, column } = diagnostic;
    const generated = views?.files.get(file);
    const offset = offsetOf(textOf(file), line, column);
    const found = generated?.template
      ? inTemplate(generated, offset, diagnostic)
      : { place: { file, line, column } };
    if (generated?.template) {
      if (styleCodes.has(diagnostic.code) || found.mark?.role === 'echo' || garbled.has(file)) return [];
      if (isSyntax(diagnostic)) garbled.add(file);
    }
    let { place } = found;
    const source = generated?.template?.source ?? textOf(file);
    const at = offsetOf(source, place.line, place.column);
    const unknown = unknownName(analysis, diagnostic, source, at);
    if (unknown) place = placeAt(place.file, source, unknown.offset);
    let wording = unknown ?? reword(diagnostic, source, at, found.mark);

    // When a library's template cannot satisfy one of the site's, it is the site's that has to change.
    const asked = found.mark?.role === 'given' ? views?.set.find(found.mark.subject) : undefined;
    if (asked && !isOwn(project, place.file) && isOwn(project, asked.file)) {
      place = placeOf(asked.file, asked.declaration.data[0]);
      wording = { message: `In ${generated?.template?.name}: ${wording.message} Make it optional.` };
    }
    return [{ place, wording, cursor: { file, offset: offset + 1 } }];
  });

  const misspelt = located.filter(({ wording }) => wording.misspelt);
  const offers = await completionsAt(
    project,
    misspelt.map(({ cursor }) => cursor),
  );
  for (const [index, { wording }] of misspelt.entries()) {
    const { name = '', known = [], otherwise = '' } = wording.misspelt ?? {};
    wording.message += didYouMean(name, [...known, ...(offers[index] ?? [])]) || otherwise;
  }
  return located.map(({ place, wording }) => ({ ...place, message: wording.message, severity: 'error' }));
}

function placeOf(file: string, at = { lineno: 0, colno: 0 }): Place {
  return { file, line: at.lineno + 1, column: at.colno + 1 };
}

function inTemplate(
  { marks, template }: TypeFile,
  offset: number,
  { lines }: Diagnostic,
): { place: Place; mark?: Mark } {
  const file = template?.file ?? '';
  const around = marks.filter(({ start, end }) => start <= offset && offset < end);
  const [, least, given] = /^Expected \D*(\d+).* but got (\d+)/.exec(lines[0] ?? '') ?? [];
  const tooFew = Number(given) < Number(least);
  // An error at the start of an argument is about the argument, whatever it begins with.
  const mark =
    around.find(({ role }) => role === 'echo' || (tooFew && role === 'call')) ??
    around.find(
      ({ role, start }) => start === offset && ['argument', 'loop', 'view', 'given'].includes(role),
    ) ??
    around.findLast(({ role, start, subject }) => start === offset && role === 'value' && subject !== '…') ??
    around[0];
  if (mark?.role === 'verbatim') {
    return { place: placeOf(file, slice({ ...mark, text: mark.subject }, offset - mark.start)), mark };
  }
  const nearest = mark ?? marks.findLast(({ start }) => start <= offset);
  return { place: placeOf(file, nearest ?? template?.declaration.data[0]), mark };
}
