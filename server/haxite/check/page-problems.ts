import type { Place } from '../problems/places.js';
import type { Finding } from '../problems/problem.js';
import type { SiteAnalysis } from './analysis.js';
import { assetProblems } from './asset-problems.js';
import { handlerProblems, invalidFields, languageProblems, prefixProblems } from './code/code-problems.js';
import { partUseProblems } from './code/part-uses.js';
import type { CodeFacts } from './code/read-code.js';
import { isOwn } from './inputs.js';
import { pageSetting, warningAt } from './page-setting.js';
import { templateProblems, templatesOf } from './templates/template-problems.js';
import { judgeTemplates } from './templates/verdicts.js';
import { readTextFacts, textPageProblems } from './text-pages.js';

export interface PageFindings {
  findings: Finding[];
  /** Where a template reads a name from `errors` that a handler gives, though no schema has it. */
  agreed: Place[];
}

/** Finds what would be wrong on a page: in its links, forms, ids and classes, and under its policy. */
export async function pageProblems(
  analysis: SiteAnalysis,
  code: Map<string, CodeFacts>,
): Promise<PageFindings> {
  const { site, manifest } = analysis;
  // What stopped either is an error already.
  if (!site || !manifest) return { findings: [], agreed: [] };
  const texts = analysis.hasTexts ? await readTextFacts(analysis) : { languages: [], marked: [] };
  const setting = await pageSetting(analysis, site, manifest, code, texts.languages);
  const judged = await judgeTemplates(analysis, setting, texts);
  const hasUnreadStyles = judged.some((page) => page.hasUnreadStyles);
  const languages = [...judged, ...setting.code].flatMap((each) => each.languages);
  const ownPolicy =
    'The code sets a Content-Security-Policy of its own, so what that blocks is checked only on real pages.';
  const invalid = invalidFields(setting, (route) =>
    templatesOf(route, judged, setting).flatMap(({ errorReads }) => errorReads),
  );
  const findings = [
    // What a library's template writes is not the site's to mend.
    ...templateProblems(analysis, judged, setting).filter(({ file }) => isOwn(analysis.project, file)),
    ...handlerProblems(setting),
    ...(site.hasPrefixes ? prefixProblems(setting, texts.languages) : []),
    ...partUseProblems(
      setting.code.flatMap(({ partUses }) => partUses),
      site,
      analysis.views.own,
    ),
    ...invalid.findings,
    ...assetProblems(analysis, setting, hasUnreadStyles),
    ...(await textPageProblems(texts, setting, hasUnreadStyles)),
    ...(analysis.hasTexts ? languageProblems(languages, texts.languages) : []),
    ...setting.code.flatMap(({ policy }) => (policy ? [warningAt(policy, ownPolicy)] : [])),
  ];
  return { findings, agreed: invalid.agreed };
}
