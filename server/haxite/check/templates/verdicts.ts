// Judges each of the site's templates, again only when something that it draws on has changed.
import { pathParam } from '../../assets/addresses.js';
import { viewName } from '../../views/names.js';
import { listSources } from '../../views/sources.js';
import { unknownParam } from '../../pages/unknown.js';
import type { SiteAnalysis } from '../analysis.js';
import { stampOf } from '../cache.js';
import type { PageSetting } from '../page-setting.js';
import type { TextFacts } from '../text-pages.js';
import type { OwnTemplate } from '../view-step.js';
import type { ValueType } from './evaluate.js';
import type { TemplateSetting, TemplateVerdict } from './judge-template.js';
import type { Sources } from './sources.js';

export type Judged = OwnTemplate & TemplateVerdict;

type Types = Record<string, ValueType>;

/** Where each view is shown, and under which policy. */
function showings({
  description,
  handlerOf,
  code,
  policy,
}: PageSetting): (view: string) => Pick<TemplateSetting, 'addresses' | 'policy'> {
  const addresses = new Map<string, string[]>();
  const ownPolicy = new Set<string>();
  for (const route of description.routes) {
    const { views = [], setsPolicy } = handlerOf(route) ?? {};
    for (const view of views) {
      addresses.set(view, [...(addresses.get(view) ?? []), route.path.replace(pathParam, unknownParam)]);
      if (setsPolicy) ownPolicy.add(view);
    }
  }
  const mails = new Set(code.flatMap((facts) => facts.mails));
  // The layouts and pieces of mails are known by their folder.
  const isMail = (view: string): boolean => mails.has(view) || /^mail\/|^haxite\/mail(\/|$)/.test(view);
  return (view) => ({
    addresses: addresses.get(view) ?? [],
    policy: ownPolicy.has(view) || (isMail(view) && !addresses.has(view)) ? undefined : policy,
  });
}

export async function judgeTemplates(
  analysis: SiteAnalysis,
  setting: PageSetting,
  texts: TextFacts,
): Promise<Judged[]> {
  const { cache, inputs, views, viewFiles } = analysis;
  const { description, manifest, routes, site } = setting;
  const templates = new Map(views.own.map((template) => [template.file, template]));
  const htmlTexts = new Map(texts.marked.toReversed().map(({ id, ids }) => [id, ids]));
  const showingOf = showings(setting);
  const shownAs = (file: string): ReturnType<typeof showingOf> =>
    showingOf(viewName(templates.get(file)?.baseName ?? ''));
  const stamps = new Map(viewFiles.map((file) => [file, stampOf([file])]));
  const common = stampOf([], [setting.stamp, [...htmlTexts], viewFiles, description.views]);
  const codeStamp = stampOf(inputs.code);
  let sources: Sources | undefined;

  async function judgeAll(types: Types): Promise<Map<string, TemplateVerdict | null>> {
    const stampFor = (file: string, verdict: TemplateVerdict | null): string =>
      stampOf(
        [],
        [
          common,
          shownAs(file),
          [file, ...(verdict?.uses ?? [])].map((each) => stamps.get(each)),
          Object.keys(verdict?.types ?? {}).map((probe) => types[probe]),
          verdict?.readsCode && codeStamp,
        ],
      );
    return cache.each('templates', [...templates.keys()], stampFor, async (file) => {
      const [{ Sources }, { judgeTemplate }] = await (modules ??= Promise.all([
        import('./sources.js'),
        import('./judge-template.js'),
      ]));
      sources ??= new Sources(listSources(description.views.roots), description.views);
      const template = sources.read(templates.get(file)?.name ?? '', file);
      const globals = { routes, manifest, htmlTexts };
      return template ? judgeTemplate(template, { sources, site, globals, types, ...shownAs(file) }) : null;
    });
  }
  let modules: Promise<[typeof import('./sources.js'), typeof import('./judge-template.js')]> | undefined;

  // Which types are wanted is known only once the templates are read, so they are first read with the last types.
  let verdicts = await judgeAll(cache.last<Types>('value-types') ?? {});
  const asking = [...verdicts].filter(([, verdict]) => Object.keys(verdict?.types ?? {}).length > 0);
  if (asking.length > 0) {
    const probes = [...new Set(asking.flatMap(([, verdict]) => Object.keys(verdict?.types ?? {})))].sort();
    const files = [...new Set(asking.flatMap(([file, verdict]) => [file, ...(verdict?.uses ?? [])]))];
    const stamp = stampOf(
      [],
      [
        codeStamp,
        description.routeTypes,
        description.modelTypes,
        probes,
        files.map((file) => stamps.get(file)),
      ],
    );
    verdicts = await judgeAll(
      await cache.run('value-types', stamp, async () => ({
        value: await (await import('./value-types.js')).valueTypes(analysis, probes),
      })),
    );
  }
  return views.own.flatMap((template) => {
    const verdict = verdicts.get(template.file);
    return verdict ? [{ ...template, ...verdict }] : [];
  });
}
