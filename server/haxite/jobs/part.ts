import { z } from 'zod';
import { definePart, type Part } from '../parts/part.js';
import { SiteError } from '../problems/problem.js';
import { redisUrl } from '../stores/redis-client.js';
import { isJob } from './job.js';
import { jobMistakes } from './mistakes.js';
import { JobPages } from './pages.js';
import { RunningJobs } from './running-jobs.js';

const Env = z.object({
  JOBS_URL: redisUrl.optional(),
  JOBS_CONCURRENCY: z.int().min(1).max(1000).default(5),
  JOBS_IN_SITE: z.boolean().default(true),
});

export interface JobsOptions {
  /** How long a process may be silent before another takes its jobs over; 30 unless set. */
  leaseSeconds?: number;
  /** @internal */
  drainSeconds?: number;
}

const made = new WeakSet<object>();

/** A part of the site's own may have the same name. */
export const isJobsPart = (part: Part): boolean => made.has(part);

/**
 * The part that runs the site's jobs: those in `server/site/jobs/`, and those of its other parts.
 *
 * @example export default defineSite({ folder: import.meta.dirname, routes: Site, parts: [jobs()] });
 */
export function jobs(options: JobsOptions = {}): Part {
  const { leaseSeconds = 30, drainSeconds = 20 } = options;
  if (!Number.isInteger(leaseSeconds) || leaseSeconds < 1 || leaseSeconds > 86_400)
    throw new SiteError(
      `jobs() has leaseSeconds: ${leaseSeconds}. It accepts a whole number from 1 to 86400.`,
    );
  const part = definePart({
    name: 'jobs',
    folder: import.meta.dirname,
    env: Env,
    admin: JobPages,
    check: (site) => jobMistakes(site.jobs),
    async start(app) {
      const mistakes = await jobMistakes(app.jobs);
      if (mistakes.length > 0) throw new SiteError(mistakes.join('\n'));
      const { JOBS_URL: url, JOBS_CONCURRENCY: concurrency, JOBS_IN_SITE: inSite } = app.env(Env);
      const times = { leaseMs: leaseSeconds * 1000, drainMs: drainSeconds * 1000 };
      const running = await RunningJobs.open(app, app.jobs.filter(isJob), {
        url,
        concurrency,
        inSite,
        ...times,
      });
      app.carriesLanguage = true;
      // Jobs end alongside the last requests, and before any part that they may use has stopped.
      app.fastify.addHook('preClose', async () => void running.drain());
      app.fastify.addHook('onClose', () => running.drain());
      return { serve: () => running.serve(), stop: () => running.stop() };
    },
  });
  made.add(part);
  return part;
}
