import { fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { extname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Folders } from '../app/parts.js';
import type { Project } from '../app/project.js';
import type { RouteFacts } from '../pages/route-facts.js';
import type { Problem } from '../problems/problem.js';
import type { ReadOptions } from '../views/typing/index.js';

export interface DescribedRoute extends RouteFacts {
  name: string;
  /** `Class.method`, and its file where two classes have one name. */
  source: string;
  file?: string;
  /** The names of its guards. */
  guards: string[];
}

/** What only the site's running code can tell. */
export interface SiteDescription {
  defaultLanguage: string;
  folders: Folders;
  routes: DescribedRoute[];
  /** The Content-Security-Policy header. */
  policy: string;
  signInPath?: string;
  hasPrefixes: boolean;
  hasSitemap: boolean;
  routeTypes: string;
  modelTypes: string;
  /** The texts that forms would take their labels from. */
  labelTextIds: string[];
  /** A `setup` function may add routes that are not listed. */
  hasSetup: boolean;
  /** The jobs that a worker loads. Absent while that part is off. */
  jobNames?: string[];
  sendsMail: boolean;
  /** Models that differ from their migrations, and what the parts' own checks found. */
  mistakes: { subject: string; message: string }[];
  /** What would stop the migrations on some databases. */
  migrationRisks: Problem[];
  views: ReadOptions & {
    roots: readonly string[];
    /** The admin's folder, when the site mounts none of it: its templates link to routes that are not there. */
    idleFolder?: string;
  };
}

export interface LoadFailure {
  message: string;
  stack: string;
  /** Whether it is one of the framework's own messages, rather than a crash. */
  explained: boolean;
  problems?: Problem[];
}

export type SiteReport = { description: SiteDescription } | { failure: LoadFailure };

/** For an import that keeps working and never ends. */
const longestMs = 15 * 60_000;

/** Imports the site's code in another process, for as long as that makes progress. No database is opened. */
export function describeSite({ root }: Project, patienceMs = 60_000): Promise<SiteReport> {
  const extension = extname(import.meta.filename);
  const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
  const child = fork(
    join(import.meta.dirname, `describe-process${extension}`),
    extension === '.ts' ? [] : [tsx],
    {
      cwd: root,
      execArgv: extension === '.ts' ? ['--conditions=haxite-source', '--import', tsx] : [],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      timeout: longestMs,
      killSignal: 'SIGKILL',
    },
  );
  const stalled = setTimeout(() => child.kill('SIGKILL'), patienceMs);
  let stack = '';
  child.stderr?.setEncoding('utf8').on('data', (text: string) => (stack = (stack + text).slice(-10_000)));
  return new Promise((resolve, reject) => {
    child.on('message', (report) =>
      report === 'progress' ? stalled.refresh() : resolve(report as SiteReport),
    );
    child.once('error', reject);
    child.once('close', (code) => {
      clearTimeout(stalled);
      const how = child.killed
        ? `made no progress for ${patienceMs / 1000} seconds, or never ended`
        : `ended the process with code ${code}`;
      const said = /^\w*Error\b.*/m.exec(stack)?.[0] ?? '';
      resolve({ failure: { message: `importing it ${how}. ${said}`.trim(), stack, explained: false } });
    });
  });
}
