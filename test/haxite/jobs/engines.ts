import { definePart, jobs } from 'haxite';
import { Redis } from 'ioredis';
import { RunningJobs } from '../../../server/haxite/jobs/index.js';
import site from '../../../server/site/index.js';
import { databases } from '../../support/databases.js';
import { needs, sharedServer } from '../../support/services.js';
import { openSite } from '../../support/site.js';

const [sqlite] = databases;
const freshDatabase = async (database) => ({ DATABASE_URL: await (await database.start()).fresh() });

/** The session tests use the lower numbers. */
async function freshRedis() {
  const { url } = sharedServer('redis');
  const redis = new Redis(url);
  const number = 999 - (await redis.incr('job-tests').finally(() => redis.disconnect()));
  return `${url}/${number}`;
}

/** `fresh()` gives the variables of an engine that holds no job. */
export const engines = [
  ...databases
    .filter(({ available }) => available)
    .map((database) => ({ name: database.name, fresh: () => freshDatabase(database) })),
  ...(needs('redis')
    ? [
        {
          name: 'bullmq',
          fresh: async () => ({ ...(await freshDatabase(sqlite)), JOBS_URL: await freshRedis() }),
        },
      ]
    : []),
];

/** The repository's site, running these jobs in the background. */
export async function openJobs(list, env = {}, { options = {}, ...more }: any = {}) {
  const others = site.parts.filter(({ name }) => name !== 'jobs' && name !== 'mail');
  const parts = [jobs({ leaseSeconds: 3, ...options }), ...others, definePart({ name: 'work', jobs: list })];
  const app = await openSite({ parts, env: { JOBS_IN_SITE: 'true', ...env }, ...more });
  const { table, redis } = RunningJobs.of(app, 'The test').listings;
  return Object.assign(app, {
    queue: (job, args = {}, options?) => app.database.run(() => job.queue(args, options)),
    prune: () => Promise.all([table.prune(), redis?.prune()]),
    /** What the engine holds of one job. */
    async held(state, { name }) {
      const rows = [...(await table.list(state, 500)), ...((await redis?.list(state, 500)) ?? [])];
      return rows.filter((row) => row.name === name);
    },
  });
}

export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}
