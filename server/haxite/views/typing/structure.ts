import type { Finding, Problem } from '../../problems/problem.js';
import { didYouMean } from '../../problems/suggest.js';
import { problemAt } from '../compile.js';
import { viewName } from '../names.js';
import type { Position } from '../syntax/nodes.js';
import type { Analysis } from './analyse.js';
import { lostContent } from './lost-content.js';
import type { TemplateSet } from './template-set.js';

const topOfFile = { lineno: 0, colno: 0 };

/** Finds what needs no compiler. `isOwn` tells the site's files from those of libraries. */
export function structureProblems(set: TemplateSet, isOwn: (file: string) => boolean): Finding[] {
  return [...set.templates.values()].flatMap((template) => {
    const found = templateProblems(set, template, isOwn);
    return set.unnamed.has(template.name) ? found.map((finding) => ({ ...finding, gap: true })) : found;
  });
}

export function templateProblems(
  set: TemplateSet,
  template: Analysis,
  isOwn: (file: string) => boolean,
): Finding[] {
  const found: Finding[] = [];
  const { file, problem, obstacle, outline, declaration } = template;
  const report = (at: Position, message: string, gap = false): void =>
    void found.push({ ...problemAt(file, at, message), gap });
  if (!isOwn(file) && !set.isDeclared(template)) return found;

  if (problem) found.push(problem);
  if (obstacle) {
    report(
      obstacle.position,
      `This template is unchecked, and its pages run on the Nunjucks runtime, because ${obstacle.reason}.`,
      true,
    );
  }
  if (!outline) return found;
  if (declaration.data[1]) report(declaration.data[1], 'A template has only one @data. Join the two.');
  if (set.isDeclared(template)) {
    for (const remark of outline.remarks) report(remark, remark.message, remark.gap);
  } else if (template.name.endsWith('.njk') || !outline.isPlainText) {
    report(
      topOfFile,
      'This template is unchecked. Declare its data, as in {# @data { title: string } #} or {# @data {} #}.',
      true,
    );
  }

  for (const reference of outline.references) {
    const other = set.find(reference.name);
    if (!other && !reference.optional) {
      const known = [...set.files.keys()].map((name) =>
        reference.name.endsWith('.njk') ? name : viewName(name),
      );
      report(reference, `There is no template "${reference.name}".${didYouMean(reference.name, known)}`);
    } else if (other && !isOwn(other.file) && !set.isChecked(other) && !other.outline?.isPlainText) {
      if (other.problem) found.push(other.problem);
      else report(reference, `"${other.name}" is unchecked, so what it is given is not checked.`, true);
    }
  }
  if (isOwn(file)) for (const remark of lostContent(set, template)) report(remark, remark.message, true);
  return [...found, ...blockProblems(set, template, isOwn), ...variantProblems(set, template)];
}

/** The parents of a template, nearest first, if they are all known. */
function ancestry(set: TemplateSet, template: Analysis): Analysis[] | 'unknown' | 'circular' {
  const parents: Analysis[] = [];
  for (let child = template; child.outline?.extending;) {
    const { references } = child.outline;
    const [only, second] = references.filter(({ kind }) => kind === 'extends');
    const parent = only && !second ? set.find(only.name) : undefined;
    if (!parent?.outline) return 'unknown';
    if (parents.includes(parent)) return parents.includes(template) ? 'circular' : 'unknown';
    parents.push((child = parent));
  }
  return parents;
}

function blockProblems(set: TemplateSet, template: Analysis, isOwn: (file: string) => boolean): Problem[] {
  const { file, outline } = template;
  const parents = ancestry(set, template);
  if (!outline || parents === 'unknown') return [];
  if (parents === 'circular') {
    return [problemAt(file, outline.parent ?? topOfFile, 'This template ends up extending itself.')];
  }
  const known = parents.flatMap((parent) => parent.outline?.blocks.map(({ value }) => value) ?? []);
  const missing = new Map(outline.overrides.map((name) => [name.value, name]));
  return [...missing.values()]
    .filter(({ value }) => !known.includes(value))
    .map((name) => {
      // A library's template cannot be edited, so it is the site's parent that has to change.
      const editable = isOwn(file) ? undefined : parents.find((parent) => isOwn(parent.file));
      if (editable)
        return problemAt(
          editable.file,
          topOfFile,
          `${template.name} fills the block "${name.value}". Add that block here.`,
        );
      const message = parents[0]
        ? `${parents[0].name} has no block "${name.value}".${didYouMean(name.value, known)}`
        : `The block "${name.value}" calls super(), but this template extends no other.`;
      return problemAt(file, name, message);
    });
}

/** Other templates were checked against the original, so a language variant must offer all that it does. */
function variantProblems(set: TemplateSet, template: Analysis): Problem[] {
  const base = set.baseOf(template);
  const [own, original] = [template.outline, base?.outline];
  if (!base || !own || !original) return [];
  const isNamed = (kind: 'import' | 'extends'): boolean =>
    set.isPart(base, kind) ||
    own.references.some((link) => link.kind === kind && set.find(link.name) === base);
  const blocksOf = ({ blocks }: typeof own): string[] => blocks.map(({ value }) => `the block "${value}"`);
  const exports = original.exports.filter((name) => !own.exports.includes(name)).map((name) => `"${name}"`);
  const blocks = own.extending ? [] : blocksOf(original).filter((name) => !blocksOf(own).includes(name));
  const lacking = [
    ...(exports.length && isNamed('import') ? exports : []),
    ...(blocks.length && isNamed('extends') ? blocks : []),
  ];
  return lacking.map((what) =>
    problemAt(template.file, topOfFile, `This variant lacks ${what}, which ${base.name} has.`),
  );
}
