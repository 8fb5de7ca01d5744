import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { ProblemsError, SiteError } from '../problems/problem.js';
import type { Compiled } from './compile.js';
import { openFolders } from './load.js';
import type { ViewOptions } from './load.js';
import { candidates, templateFile } from './names.js';
import type { Additions } from './runtime/environment.js';
import type { SyntaxOptions } from './syntax/parse.js';
import { createViews } from './views.js';
import type { Views } from './views.js';

interface Build extends Pick<SyntaxOptions, 'trimBlocks' | 'lstripBlocks'> {
  templates: [name: string, template: Compiled & { source?: string }][];
}

const buildFile = 'templates.json';

/** Compiles every template into `outFolder`, or throws the mistakes found. */
export async function compileViews(options: ViewOptions, outFolder: string): Promise<void> {
  const files = openFolders(options);
  const wanted = new Set([...files.names].filter((name) => templateFile.test(name)));
  const templates: Build['templates'] = [];
  for (const name of wanted) {
    const compiled = files.compile(name);
    templates.push([name, compiled]);
    for (const file of compiled.uses.flatMap((used) => candidates(used, ''))) {
      if (files.names.has(file)) wanted.add(file);
    }
  }
  const problems = templates.flatMap(([name, { problem }]) =>
    problem && name.endsWith('.njk') ? [problem] : [],
  );
  if (problems.length > 0) throw new ProblemsError(problems);

  const keepSources = templates.some(([, { code, problem }]) => code === undefined && !problem);
  for (const [name, template] of templates) {
    // A build may run somewhere else than where it was made.
    template.file = relative(process.cwd(), template.file);
    if (template.problem) template.problem.file = template.file;
    else if (keepSources) template.source = files.source(name);
  }
  const build: Build = { trimBlocks: options.trimBlocks, lstripBlocks: options.lstripBlocks, templates };
  await mkdir(outFolder, { recursive: true });
  await writeFile(join(outFolder, buildFile), JSON.stringify(build));
}

/** Loads what `compileViews` wrote. */
export async function loadCompiledViews(
  outFolder: string,
  options: Additions & SyntaxOptions = {},
): Promise<Views> {
  const file = join(outFolder, buildFile);
  let build: Build;
  try {
    build = JSON.parse(await readFile(file, 'utf8')) as Build;
  } catch (cause) {
    throw new SiteError(`Cannot read the compiled templates in ${file}. Run "haxite build".`, { cause });
  }
  const templates = new Map(build.templates);
  const entry = (name: string): Build['templates'][0][1] => templates.get(name) ?? { file: name, uses: [] };
  const files = {
    names: new Set(templates.keys()),
    compile: entry,
    source: (name: string) => entry(name).source ?? '',
  };
  return createViews(() => files, {
    ...options,
    trimBlocks: build.trimBlocks,
    lstripBlocks: build.lstripBlocks,
  });
}
