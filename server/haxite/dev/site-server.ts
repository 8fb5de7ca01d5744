// The process in which `haxite dev` runs the site. It loads the framework, and then waits for its first order.
import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import '../index.js';
import { createApp } from '../app/create-app.js';
import { loadDotEnv } from '../app/dot-env.js';
import { foldersOf } from '../app/parts.js';
import { findProject } from '../app/project.js';
import { exitOnSignal } from '../app/shutdown.js';
import { announceAdmin, takeOverStart } from '../app/start.js';
import type { Assets } from '../assets/index.js';
import type { App } from '../dispatch/index.js';
import { inspect, runningSite } from '../pages/inspect.js';
import type { Site } from '../pages/site.js';
import { ProblemsError, SiteError } from '../problems/problem.js';
import { addressHeader, type Findings, type Order, type Outcome, type Question } from './messages.js';
import { asText, placeless, problemsOf, print } from './problems.js';

const project = findProject();
const { root } = project;
const [scratchFolder, origin] = process.argv.slice(2);
let sheetNames: string[] = [];
let starting: Promise<App> | undefined;
/** Read when the first page after an update is inspected. */
let known: Site | undefined;

function explain(error: unknown): string {
  const problems = problemsOf(error, root);
  const text = asText(problems, root);
  if (!problems[0]?.file) return text;
  print(text);
  return error instanceof Error && !(error instanceof ProblemsError) ? `${text}\n\n${error.stack}` : text;
}

/** What lives in this process's memory would be lost at each restart, and the developer signed out. */
function lastingSettings(): NodeJS.ProcessEnv {
  const { SESSION_STORE: store, DATABASE_URL: url } = process.env;
  return {
    ...process.env,
    WORKERS: '1',
    ...(store?.trim().toLowerCase() === 'memory' && { SESSION_STORE: 'database' }),
    ...(url?.trim() === 'sqlite::memory:' && { DATABASE_URL: `sqlite:${scratchFolder}/site.db` }),
  };
}

/** Makes a request look as if it had come straight from the visitor. */
function restoreAddress({ headers, socket }: IncomingMessage): void {
  Object.defineProperty(socket, 'remoteAddress', { value: headers[addressHeader], configurable: true });
  delete headers[addressHeader];
}

takeOverStart(async (site) => {
  starting = createApp(site, { env: lastingSettings(), explain, origin });
  sheetNames = Object.keys(foldersOf(project, site).styles);
  const app = await starting;
  announceAdmin(app);
  const { server } = app.fastify;
  server.prependListener('request', restoreAddress);
  if (server.listenerCount('upgrade') > 0) server.prependListener('upgrade', restoreAddress);
  // This port is of no use to a person, so Fastify must not announce it.
  const { log } = app.fastify;
  const { level } = log;
  log.level = 'silent';
  await app.fastify.listen({ port: 0, host: '127.0.0.1' });
  log.level = level;
});

async function obey(order: Order): Promise<Outcome> {
  if (order === 'start') {
    loadDotEnv(root);
    await import(pathToFileURL(join(root, 'server/main.ts')).href);
  }
  if (!starting) throw new SiteError('server/main.ts must end with "await start(site)".');
  const app = await starting;
  const { server } = app.fastify;
  if (!server.listening) await new Promise((listening) => server.once('listening', listening));
  if (order === 'reload') await app.reload();
  known = undefined;
  const { assets } = app;
  const sheets = sheetNames.flatMap((name) => sheetOf(assets, name));
  return {
    port: (server.address() as AddressInfo).port,
    styles: { sheets, classes: JSON.stringify(assets.css) },
  };
}

function sheetOf(assets: Assets, name: string): string[] {
  try {
    return [assets.url(`${name}.css`)];
  } catch {
    // A site may have no styles.
    return [];
  }
}

async function answer({ id, page }: Question): Promise<Findings> {
  try {
    const app = await starting;
    return { id, found: app ? inspect(page, (known ??= runningSite(app, project))).problems : [] };
  } catch (error) {
    return { id, found: [placeless(`This page could not be checked. ${String(error)}`)] };
  }
}

const failure = (error: unknown): Outcome => ({ problems: problemsOf(error, root) });

const exit = exitOnSignal(async () => {
  // Waiting for the start keeps a migration whole.
  const app = await starting?.catch(() => undefined);
  await app?.close();
  return 0;
});
process.on('disconnect', () => exit(0));
process.on('uncaughtException', (error) => process.send?.(failure(error), () => process.exit(1)));
process.on('message', (message: Order | Question) => {
  const answering = typeof message === 'string' ? obey(message).catch(failure) : answer(message);
  void answering.then((outcome) => process.send?.(outcome, () => {}));
});
process.send?.('loaded');
