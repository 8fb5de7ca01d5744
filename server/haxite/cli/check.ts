import { readFileSync } from 'node:fs';
import { findProject, frameworkFolder, type Project } from '../app/project.js';
import { formatProblem, type Problem } from '../problems/problem.js';
import { stampOf } from './check/cache.js';
import { classProblems } from './check/classes.js';
import { isInside, isOwn } from './check/inputs.js';
import { linkProblems } from './check/links.js';
import { messageIdProblems } from './check/message-ids.js';
import { migrationProblems } from './check/places.js';
import { Survey } from './check/survey.js';
import { typeProblems } from './check/type-problems.js';

export interface CheckOptions {
  /** Makes errors of unchecked templates and untranslated texts. */
  strict?: boolean;
}

/** Finds every mistake in a site, in the order of its files. */
export async function findProblems(
  project: Project,
  { strict = false }: CheckOptions = {},
): Promise<Problem[]> {
  const survey = await Survey.of(project);
  const { site, manifest, views, inputs } = survey;
  const [typed, texts] = await Promise.all([typeProblems(survey), textProblems(survey, strict)]);

  const hasCodeErrors = typed.some(({ file }) => inputs.code.includes(file));
  const all = [
    ...survey.problems.filter((problem) => !(hasCodeErrors && survey.crashes.includes(problem))),
    ...typed,
    ...texts,
    ...views.findings.map(({ gap, ...problem }): Problem =>
      gap && !strict ? { ...problem, severity: 'warning' } : problem,
    ),
    ...(site ? linkProblems(views.links, site, inputs.public.keys()) : []),
    ...(site ? migrationProblems(project, inputs.code, site.unmigrated) : []),
    ...(manifest ? classProblems(views, manifest, [...inputs.assets, ...inputs.public.values()]) : []),
  ];
  const distinct = new Map(all.map((problem) => [formatProblem(problem), problem]));
  return [...distinct.values()].sort((a, b) =>
    a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1,
  );
}

async function textProblems(survey: Survey, strict: boolean): Promise<Problem[]> {
  if (!survey.hasTexts) return [];
  const { project, inputs, viewFiles, defaultLanguage } = survey;
  const files = [...inputs.code.filter((file) => !file.endsWith('.json')), ...viewFiles].filter(
    (file) => isOwn(project, file) && !isInside(frameworkFolder, file),
  );
  return survey.cache.run(
    'text-problems',
    stampOf([...inputs.locales, ...files], [defaultLanguage, strict]),
    async () => {
      const { checkTexts } = await import('../texts/check-texts.js');
      const sources = files.map((file) => ({ file, text: readFileSync(file, 'utf8') }));
      const catalogue = await survey.catalogue();
      const code = sources.filter(({ file }) => /(?<!\.test)\.ts$/.test(file));
      const ids = new Map(catalogue.texts.map(({ id, args }) => [id, args.map(([name]) => name)]));
      return { value: [...checkTexts(catalogue, { strict, sources }), ...messageIdProblems(code, ids)] };
    },
  );
}

/** `haxite check`: prints each problem, as a line or as JSON, and fails if any is an error. */
export async function check(options: CheckOptions & { json?: boolean } = {}): Promise<void> {
  const problems = await findProblems(findProject(), options);
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  if (errors > 0) process.exitCode = 1;
  if (options.json) return console.log(JSON.stringify(problems));

  const count = (number: number, word: string): string => `${number} ${word}${number === 1 ? '' : 's'}`;
  const summary =
    problems.length > 0
      ? `${count(errors, 'error')}, ${count(problems.length - errors, 'warning')}.`
      : 'No problems found.';
  console.log([...problems.map((problem) => formatProblem(problem)), summary].join('\n'));
}
