import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Syntax from 'typescript/ast';
import type * as Service from 'typescript/async';
import type { Project } from '../app/project.js';
import { configOf, resolveTypeScript, type Diagnostic, type Rules } from './typescript.js';

/** The compiler's knowledge of a site, for asking what an error is about. It is only opened when there is one. */
export interface Compiler {
  ts: typeof Service & { ast: typeof Syntax };
  checker: Service.Checker;
  program: Service.Program;
}

/** Gives `work` a way to open the site under either set of rules, and closes what it opened. */
export async function withCompiler<T>(
  project: Project,
  work: (open: (rules: Rules) => Promise<Compiler>) => Promise<T>,
): Promise<T> {
  const load = (entry: string): Promise<unknown> =>
    import(pathToFileURL(resolveTypeScript(project, entry)).href);
  const opened = new Map<Rules, Promise<Compiler>>();
  let api: Service.API | undefined;
  const open = async (rules: Rules): Promise<Compiler> => {
    const [service, ast] = (await Promise.all([load('async'), load('ast')])) as [
      typeof Service,
      typeof Syntax,
    ];
    api ??= new service.API({ cwd: project.root });
    const config = configOf(project, rules);
    const found = (await api.createSnapshot({ openProjects: [config] })).getConfiguredProject(config);
    if (!found) throw new Error(`TypeScript did not open ${config}.`);
    return { ts: { ...service, ast }, checker: found.checker, program: found.program };
  };
  try {
    return await work((rules) => opened.get(rules) ?? opened.set(rules, open(rules)).get(rules)!);
  } finally {
    await api?.close().catch(() => undefined);
  }
}

/** The type errors of some files, in the form that the command line gives them. */
export async function errorsIn({ ts, program }: Compiler, files: string[]): Promise<Diagnostic[]> {
  const linesOf = ({ text, messageChain = [] }: Service.Diagnostic): string[] => [
    text,
    ...messageChain.flatMap(linesOf),
  ];
  return (await program.getSemanticDiagnostics(files))
    .filter(({ category }) => category === ts.DiagnosticCategory.Error)
    .map((found) => ({
      file: resolve(found.fileName ?? ''),
      line: (found.startPosition?.line ?? 0) + 1,
      column: (found.startPosition?.character ?? 0) + 1,
      code: found.code,
      lines: linesOf(found),
    }));
}
