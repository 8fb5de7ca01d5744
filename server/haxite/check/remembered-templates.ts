import { analyse, type Analysis } from '../views/typing/analyse.js';
import { TemplateSet } from '../views/typing/index.js';
import { stampOf, type StepCache } from './cache.js';
import type { SiteDescription } from './describe-site.js';

type Remembered = [file: string, { stamp: string; analysis: Analysis }][];

/** Reads a site's templates, and translates only those that have changed since the last time. */
export async function readTemplates(
  cache: StepCache,
  options: SiteDescription['views'],
): Promise<TemplateSet> {
  const known = new Map(cache.last<Remembered>('outlines'));
  const read: Remembered = [];
  const set = new TemplateSet(options.roots, options, (name, file) => {
    const [stamp, last] = [stampOf([file], [name, options]), known.get(file)];
    const analysis = last?.stamp === stamp ? last.analysis : analyse(name, file, options);
    read.push([file, { stamp, analysis }]);
    return analysis;
  });
  const stamps = read.map(([, { stamp }]) => stamp);
  await cache.run('outlines', stampOf([], stamps), () => Promise.resolve({ value: read }));
  return set;
}
