import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import type { Project } from '../app/project.js';
import type { Place } from '../problems/places.js';
import { SiteError } from '../problems/problem.js';
import { writeIfChanged } from './cache.js';

export interface Diagnostic extends Place {
  code: number;
  /** The message, then each line that elaborates on it. */
  lines: string[];
}

/** All of today's rules, or only those whose errors stop a build without `--strict`. */
export type Rules = 'all' | 'lenient';

export const configOf = ({ generated }: Project, rules: Rules = 'all'): string =>
  join(generated, 'check', rules === 'all' ? 'tsconfig.json' : 'tsconfig.lenient.json');

/** Finds the site's own TypeScript, which is the one that its editor and its build use. */
export function resolveTypeScript({ root }: Project, entry: string): string {
  try {
    return createRequire(join(root, 'package.json')).resolve(`typescript/${entry}`);
  } catch (cause) {
    throw new SiteError('TypeScript 7 is not installed in this site. Run "npm install".', { cause });
  }
}

/** Runs the compiler over the site and the generated types, with `strictFile` turning on all rules. */
export async function runTypeScript(
  project: Project,
  generatedFiles: string[],
  strictFile: string,
): Promise<Diagnostic[]> {
  const { root } = project;
  const own = join(root, 'tsconfig.json');
  if (!existsSync(own)) throw new SiteError(`${own} is missing.`);
  // Naming the generated files means that the site's `include` cannot leave the templates out.
  const compilerOptions = {
    noEmit: true,
    incremental: true,
    tsBuildInfoFile: 'types.tsbuildinfo',
    strictNullChecks: true,
    noImplicitAny: true,
  };
  const configure = (rules: Rules, files: string[]): void =>
    writeIfChanged(configOf(project, rules), JSON.stringify({ extends: own, compilerOptions, files }));
  configure('all', [...generatedFiles, strictFile]);
  configure('lenient', generatedFiles);

  const tsc = join(dirname(resolveTypeScript(project, 'package.json')), 'bin/tsc');
  const args = [tsc, '--project', configOf(project), '--pretty', 'false'];
  const { failed, output } = await new Promise<{ failed: boolean; output: string }>((done) => {
    execFile(process.execPath, args, { cwd: root, maxBuffer: 2 ** 29 }, (error, stdout, stderr) =>
      done({ failed: error !== null, output: stdout + stderr }),
    );
  });

  const diagnostics: Diagnostic[] = [];
  for (const text of output.split(/\r?\n/)) {
    const [, path, line = 1, column = 1, code, message] =
      /^(?:(\S.*?)\((\d+),(\d+)\): )?error TS(\d+): (.*)/.exec(text) ?? [];
    if (message !== undefined) {
      const file = path ? resolve(root, path) : own;
      diagnostics.push({
        file,
        line: Number(line),
        column: Number(column),
        code: Number(code),
        lines: [message],
      });
    } else if (text.startsWith(' ')) diagnostics.at(-1)?.lines.push(text.trim());
  }
  if (failed && diagnostics.length === 0)
    throw new SiteError(`TypeScript stopped without a result:\n${output}`);
  return diagnostics;
}
