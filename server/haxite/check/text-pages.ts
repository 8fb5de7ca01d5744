// The texts, as far as pages depend on them. A text with tags is a piece of a page, and is judged as one.
import { unknownText } from '../pages/unknown.js';
import type { Place } from '../problems/places.js';
import type { Finding } from '../problems/problem.js';
import type { Message } from '../texts/message.js';
import type { SiteAnalysis } from './analysis.js';
import { stampOf } from './cache.js';
import { addressFinding, type PageSetting } from './page-setting.js';

export interface TextFacts {
  languages: string[];
  /** Each translation that has tags. */
  marked: (Place & { id: string; html: string; ids: string[]; isOwn: boolean })[];
}

/** Its cases stand one after another. */
function htmlOf(message: Message): string {
  if (typeof message === 'string') return message;
  const ofPart = (part: Exclude<Message, string>[number]): string => {
    if (typeof part === 'string') return part;
    return 'cases' in part
      ? unknownText + part.cases.map(([, parts]) => htmlOf(parts)).join(unknownText)
      : unknownText;
  };
  return message.map(ofPart).join('');
}

export function readTextFacts(analysis: SiteAnalysis): Promise<TextFacts> {
  return analysis.cache.run(
    'text-facts',
    stampOf(analysis.localeFiles, analysis.defaultLanguage),
    async () => {
      const { languages, texts } = await analysis.catalogue();
      const marked: TextFacts['marked'] = [];
      for (const { id, translations, framework } of texts.filter((text) => text.html)) {
        for (const { file, line, column, message = '', inherited } of Object.values(translations)) {
          const html = htmlOf(message);
          if (!html.includes('<')) continue;
          const [{ readHtml }, { idsOf }] = await Promise.all([
            import('../pages/read-html.js'),
            import('../pages/ids.js'),
          ]);
          const isOwn = !inherited && !(framework && !file.startsWith(analysis.project.root));
          marked.push({ file, line, column, id, html, ids: idsOf(readHtml([html])).ids, isOwn });
        }
      }
      return { value: { languages, marked } };
    },
  );
}

export async function textPageProblems(
  { marked }: TextFacts,
  setting: PageSetting,
  hasUnreadStyles: boolean,
): Promise<Finding[]> {
  const own = marked.filter(({ isOwn }) => isOwn);
  if (own.length === 0) return [];
  const [{ readHtml }, { judge }] = await Promise.all([
    import('../pages/read-html.js'),
    import('../pages/judge.js'),
  ]);
  return own.flatMap((text) => {
    const page = { ...readHtml([text.html]), addresses: [], policy: setting.policy, placeOf: () => text };
    return judge(page, setting.site)
      .faults.filter(({ name }) => name === undefined || !hasUnreadStyles)
      .map(({ message, isUnanswered }) =>
        addressFinding(text, `In "${text.id}": ${message}`, isUnanswered, setting),
      );
  });
}
