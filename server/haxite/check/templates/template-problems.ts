// Puts the verdicts on all templates together: what one lacks, the page around it may have.
import { readFileSync } from 'node:fs';
import { idFault, type Ids } from '../../pages/ids.js';
import type { Finding } from '../../problems/problem.js';
import { viewName } from '../../views/names.js';
import type { SiteAnalysis } from '../analysis.js';
import { addressFinding, gapAt, warningAt, type PageSetting } from '../page-setting.js';
import type { TemplateFault } from './judge-template.js';
import type { Judged } from './verdicts.js';

/** A feed, a plain mail or a script that a template writes. */
const isOtherFormat = (name: string): boolean =>
  /\.(xml|rss|atom|txt|text|json|js|css|csv|md|ics)(\.njk)?$/.test(name);

/** The templates that the handler of a route renders, in every language. */
export function templatesOf(
  name: string,
  judged: readonly Judged[],
  { description, handlerOf }: PageSetting,
): Judged[] {
  const views = description.routes.flatMap((route) => (route.name === name && handlerOf(route)?.views) || []);
  return judged.filter(({ baseName }) => views.includes(viewName(baseName)));
}

const together = (pages: readonly Judged[]): Ids => ({
  ids: [...new Set(pages.flatMap(({ ids }) => ids.ids))],
  isOpen: pages.some(({ ids }) => ids.isOpen),
});

function idProblems(pages: readonly Judged[], judged: readonly Judged[], setting: PageSetting): Finding[] {
  const { site } = setting;
  // A layout may refer to an id that only some of its pages have.
  const references = new Map<string, Finding | undefined>();
  let all: string[] | undefined;
  for (const page of pages) {
    for (const { id, message, ...place } of page.references) {
      const key = JSON.stringify([place, id]);
      // A piece that a handler sends is put into some other page.
      const ids =
        message && !page.isDocument
          ? { ids: (all ??= together(judged).ids), isOpen: page.ids.isOpen }
          : undefined;
      const fault = ids ? idFault(id, ids, site, 'The site') : message;
      if (!fault) references.set(key, undefined);
      else if (!references.has(key)) references.set(key, gapAt(place, fault));
    }
  }
  const fragments = new Map(
    judged.flatMap((page) => page.fragments.map((each) => [JSON.stringify(each), each] as const)),
  );
  const elsewhere = [...fragments.values()].flatMap(({ id, route, ...place }) => {
    const targets = templatesOf(route, judged, setting);
    const fault = targets.length > 0 && idFault(id, together(targets), site, `The page of "${route}"`);
    return fault ? [gapAt(place, fault)] : [];
  });
  return [...[...references.values()].filter((finding) => finding !== undefined), ...elsewhere];
}

/**
 * Tells the faults that fail a build even without `--strict`: an address or a class that is written out in a checked
 * template. A class is left out of them if any script or plain stylesheet has the word, or any stylesheet is foreign.
 */
function firmness(
  { inputs, views }: SiteAnalysis,
  { description }: PageSetting,
): (fault: TemplateFault) => boolean {
  const checked = new Set(views.own.filter(({ isChecked }) => isChecked).map(({ file }) => file));
  let doubts: { words: Set<string>; isForeign: boolean } | undefined;
  function readDoubts(): NonNullable<typeof doubts> {
    const read = (files: string[], kind: RegExp): string =>
      files
        .filter((file) => kind.test(file))
        .map((file) => readFileSync(file, 'utf8'))
        .join('\n');
    const files = [...inputs.assets, ...inputs.public.values()];
    const templates = read(
      views.own.map(({ file }) => file),
      /./,
    );
    const inline = templates.match(/<(script|style)[^]*?<\/\1/gi) ?? [];
    const text = [read(files, /\.(css|m?[jt]s)$/), ...inline].join('\n');
    const isForeign =
      /@import\s+(url\()?['"]?(https?:)?\/\/(?!fonts\.)/.test(read(files, /\.s?css$/)) ||
      /<link(?=[^>]*stylesheet)[^>]*href\s*=\s*["']?(https?:)?\/\//i.test(templates);
    return { words: new Set(text.match(/[\p{L}\d_-]+/gu)), isForeign };
  }
  return ({ file, isPlain, className, needsPage }) => {
    if (!isPlain || needsPage || !checked.has(file)) return false;
    if (className === undefined) return !description.hasSetup;
    doubts ??= readDoubts();
    return !doubts.isForeign && !doubts.words.has(className);
  };
}

export function templateProblems(
  analysis: SiteAnalysis,
  judged: readonly Judged[],
  setting: PageSetting,
): Finding[] {
  const usedFiles = new Set(judged.flatMap(({ uses }) => uses));
  const usedNames = new Set(judged.filter(({ file }) => usedFiles.has(file)).map(({ name }) => name));
  const isPage = ({ name, baseName }: Judged): boolean =>
    !usedNames.has(name) && !usedNames.has(baseName) && !isOtherFormat(name);
  const hasUnreadStyles = judged.some((page) => page.hasUnreadStyles);
  const besideInlineCode = new Set(
    judged.flatMap((page) => (page.hasInlineCode ? [page.file, ...page.uses] : [])),
  );
  const isFirm = firmness(analysis, setting);

  const faults = judged.flatMap((template) =>
    template.faults.filter(({ needsPage, className, isInPiece, isPlain }) => {
      if (isOtherFormat(template.name) && !isPlain) return false;
      if (needsPage && !isPage(template)) return false;
      // The page around a piece, or a page in a layout, may bring the stylesheet or the script that has its class.
      const isPart = isInPiece || !isPage(template);
      const mayBeBrought = besideInlineCode.has(template.file) && (!isPage(template) || template.isDocument);
      return className === undefined || !isPart || !(hasUnreadStyles || mayBeBrought);
    }),
  );
  const findings = new Map<string, Finding>();
  for (const fault of faults) {
    const finding = addressFinding(fault, fault.message, fault.isUnanswered, setting);
    const key = JSON.stringify(finding);
    if (isFirm(fault)) findings.set(key, { ...finding, gap: false });
    else if (!findings.has(key)) findings.set(key, finding);
  }
  return [
    ...findings.values(),
    ...idProblems(judged.filter(isPage), judged, setting),
    ...judged
      .filter(isPage)
      .flatMap(({ notices }) => notices.map((notice) => warningAt(notice, notice.message))),
  ];
}
