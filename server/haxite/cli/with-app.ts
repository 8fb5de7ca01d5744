import { accounts } from '../accounts/index.js';
import { importSite } from '../app/load-site.js';
import { foldersOf } from '../app/parts.js';
import type { Project } from '../app/project.js';
import { SiteApp } from '../app/site-app.js';
import { translate, type App } from '../dispatch/index.js';
import { ValidationError } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { loadTexts } from '../texts/index.js';

async function inEnglish(project: Project, { errors }: ValidationError): Promise<SiteError> {
  const [first = '', ...base] = foldersOf(project, {}).locales.base;
  const reader = { app: { texts: await loadTexts(first, { defaultLanguage: 'en', base }) }, lang: 'en' };
  const lines = Object.entries(errors).map(([field, error]) => `${field}: ${translate(reader, error)}`);
  return new SiteError(lines.join('\n'));
}

/** Runs `work` with the database migrated and the parts started. Nothing is served, and `setup` does not run. */
export async function withApp(project: Project, work: (app: App) => unknown): Promise<void> {
  const app = await SiteApp.open(await importSite(project), { forCommand: true });
  try {
    await app.database.run(() => work(app));
  } finally {
    await app.close();
  }
}

/** Like `withApp`, and a value that a model refuses is told in plain words. */
export function runCommand(project: Project, work: (app: App) => unknown): Promise<void> {
  return withApp(project, work).catch(async (error: unknown) => {
    throw error instanceof ValidationError ? await inEnglish(project, error) : error;
  });
}

/** A seed that adds users to an empty database must not leave the site without an admin. */
export async function ensureAdmin(app: App): Promise<void> {
  const running = app.part(accounts);
  await running.serve();
  if (running.announcement) console.error(running.announcement);
}
