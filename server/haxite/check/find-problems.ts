import { readFileSync } from 'node:fs';
import { frameworkFolder, type Project } from '../app/project.js';
import { formatProblem, type Finding, type Problem } from '../problems/problem.js';
import { stampOf } from './cache.js';
import { messageProblems } from './code/code-problems.js';
import type { CodeFacts } from './code/read-code.js';
import { isInside, isOwn } from './inputs.js';
import { pageProblems } from './page-problems.js';
import { readSiteCode } from './page-setting.js';
import { codeProblems } from './places.js';
import { SiteAnalysis } from './analysis.js';
import { typeProblems } from './type-problems.js';

export interface CheckOptions {
  /** Makes errors of the warnings about gaps. */
  strict?: boolean;
}

/** Finds every mistake in a site, in the order of its files. */
export function findProblems(project: Project, { strict = false }: CheckOptions = {}): Promise<Problem[]> {
  return SiteAnalysis.use(project, (analysis) => problemsOf(analysis, strict));
}

async function problemsOf(analysis: SiteAnalysis, strict: boolean): Promise<Problem[]> {
  const { project, site, views, inputs } = analysis;
  const reading = readSiteCode(analysis);
  const [typed, pages, texts] = await Promise.all([
    typeProblems(analysis, strict),
    reading.then((code) => pageProblems(analysis, code)),
    reading.then((code) => textProblems(analysis, [...code.values()], strict)),
  ]);
  const isAgreed = ({ file, line, column }: Finding): boolean =>
    pages.agreed.some((place) => place.file === file && place.line === line && place.column === column);

  const hasCodeErrors = typed.some(({ file }) => inputs.code.includes(file));
  const found: Finding[] = [
    ...analysis.problems.filter((problem) => !(hasCodeErrors && analysis.crashes.includes(problem))),
    ...typed.filter((finding) => !isAgreed(finding)),
    ...pages.findings,
    ...texts,
    ...views.findings,
    ...(site ? codeProblems(project, inputs.code, site.mistakes) : []),
    ...(site?.migrationRisks ?? []).map((risk): Problem => (strict ? { ...risk, severity: 'error' } : risk)),
  ];
  const all = found.map(({ gap, ...problem }): Problem =>
    gap ? { ...problem, severity: strict ? 'error' : 'warning' } : problem,
  );
  const distinct = new Map(all.map((problem) => [formatProblem(problem), problem]));
  return [...distinct.values()].sort((a, b) =>
    a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1,
  );
}

async function textProblems(analysis: SiteAnalysis, code: CodeFacts[], strict: boolean): Promise<Finding[]> {
  if (!analysis.hasTexts) return [];
  const { project, inputs, viewFiles, localeFiles, defaultLanguage } = analysis;
  const files = [...inputs.code.filter((file) => !file.endsWith('.json')), ...viewFiles].filter(
    (file) => isOwn(project, file) && !isInside(frameworkFolder, file),
  );
  return analysis.cache.run(
    'text-problems',
    stampOf([...localeFiles, ...files], [defaultLanguage, strict, analysis.site?.labelTextIds]),
    async () => {
      const { checkTexts } = await import('../texts/check-texts.js');
      const sources = files.map((file) => ({ file, text: readFileSync(file, 'utf8') }));
      const catalogue = await analysis.catalogue();
      const ids = new Map(catalogue.texts.map(({ id, args }) => [id, args.map(([name]) => name)]));
      const labels = { file: '', text: JSON.stringify(analysis.site?.labelTextIds ?? []) };
      return {
        value: [
          ...checkTexts(catalogue, { strict, sources: [...sources, labels] }),
          ...messageProblems(
            code.flatMap(({ messages }) => messages),
            ids,
          ),
        ],
      };
    },
  );
}
