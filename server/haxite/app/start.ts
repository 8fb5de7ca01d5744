import { SiteError } from '../problems/problem.js';
import { loadDotEnv } from './config.js';
import { createApp, type App } from './create-app.js';
import { findProject } from './project.js';
import type { SiteDefinition } from './site.js';

async function listen({ fastify, config: { port, host } }: App): Promise<string> {
  return fastify.listen({ port, host }).catch((cause: NodeJS.ErrnoException) => {
    const reason =
      cause.code === 'EADDRINUSE' ? 'another program has it. Stop that one, or set PORT' : cause.message;
    throw new SiteError(`Cannot listen on port ${port} of ${host}: ${reason}.`, { cause });
  });
}

/** Serves a site until the process is told to stop. */
export async function start(site: SiteDefinition): Promise<void> {
  try {
    loadDotEnv(findProject(site.folder).root);
    const app = await createApp(site);
    if (app.firstPassword)
      console.log(`Sign in as "admin" with the password ${app.firstPassword} (shown this once).`);
    await listen(app);
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void app.close());
  } catch (error) {
    console.error(error instanceof SiteError ? error.message : error);
    process.exit(1);
  }
}
