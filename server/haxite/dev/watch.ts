import { statSync } from 'node:fs';
import { relative, sep } from 'node:path';
import watcher from '@parcel/watcher';
import { frameworkFolder, type Project } from '../app/project.js';
import { SiteError } from '../problems/problem.js';

/** What an edit calls for. Each takes in the work of those before it. */
const changes = ['styles', 'pages', 'code', 'framework'] as const;
export type Change = (typeof changes)[number];

export function larger(a: Change | undefined, b: Change): Change {
  return a !== undefined && changes.indexOf(a) > changes.indexOf(b) ? a : b;
}

const ignored = ['node_modules', '.git', '.haxite', 'dist', 'data', 'test', 'docs', 'bench', 'vendor'];
const editorsOwn = /(^|\/)(\.[^/]*|#[^/]*#|\d+|sed\w{6})$|(~|\.(tmp|swp|bak)(\.[\w.]+)?|___)$/;
/** An editor's save, or a git checkout, comes as a burst of events. */
const quietMs = 30;

function changeFor(root: string, { path, type }: watcher.Event): Change | undefined {
  const name = relative(root, path).replaceAll(sep, '/');
  const [top = ''] = name.split('/');
  if (name === '.env') return 'code';
  if (editorsOwn.test(name)) return undefined;
  if (/^(package|package-lock|tsconfig)\.json$/.test(name)) return 'framework';
  // The files of public/ are routes, listed at the start.
  if (top === 'public') return type === 'update' ? 'pages' : 'code';
  if (top === 'styles' || /\.(s?css|sass)$/.test(name)) return top === 'assets' ? 'pages' : 'styles';
  if (['views', 'locales', 'assets'].includes(top) || /\.njk$|\/locales\//.test(name)) return 'pages';
  if (path.startsWith(frameworkFolder + sep)) return 'framework';
  // Other files, such as uploads, may be written by the site itself.
  return ['server', 'migrations'].includes(top) || /(?<!\.d)\.[cm]?ts$/.test(name) ? 'code' : undefined;
}

/** Reports each burst of edits to a site's files, as the largest change among them. */
export async function watch(
  { root }: Project,
  onChange: (change: Change) => void,
): Promise<{ unsubscribe(): Promise<void> }> {
  let pending: Change | undefined;
  let timer: NodeJS.Timeout | undefined;
  let hasNewFolder = false;
  function note(change: Change): void {
    pending = larger(pending, change);
    clearTimeout(timer);
    timer = setTimeout(() => {
      // On Linux, folders that were made inside a new one before it was watched would never be.
      if (hasNewFolder) subscription = subscription.then((old) => old.unsubscribe()).then(subscribe);
      const largest = hasNewFolder ? larger(pending, 'code') : (pending ?? change);
      [pending, hasNewFolder] = [undefined, false];
      // Reported only once the files are watched again, so that no edit falls between the two.
      void subscription.then(() => onChange(largest));
    }, quietMs);
  }
  function onEvents(error: Error | null, events: watcher.Event[]): void {
    // The system dropped events, so anything may have changed.
    if (error) return note('framework');
    for (const event of events) {
      const change = changeFor(root, event);
      if (!change) continue;
      hasNewFolder ||=
        event.type === 'create' && Boolean(statSync(event.path, { throwIfNoEntry: false })?.isDirectory());
      note(change);
    }
  }
  // In Haxite's own repository, lib/ is the built package.
  const ignore = import.meta.filename.endsWith('.ts') ? [...ignored, 'lib'] : ignored;
  const subscribe = (): Promise<watcher.AsyncSubscription> =>
    watcher.subscribe(root, onEvents, { ignore }).catch((cause: Error) => {
      throw new SiteError(`Cannot watch the files of ${root}: ${cause.message}`, { cause });
    });
  let subscription = subscribe();
  await subscription;
  return { unsubscribe: async () => (await subscription).unsubscribe() };
}
