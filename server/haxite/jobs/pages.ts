import { z } from 'zod';
import { get, post, type Answer, type Args, type Context } from '../dispatch/index.js';
import { adminPage } from '../parts/admin-page.js';
import { jobStates, type JobState, type ListedJob, type Listing } from './listing.js';
import { readPayload } from './payload.js';
import { RunningJobs } from './running-jobs.js';
import { shownArguments } from './secrets.js';

const pageSize = 50;
const lastPage = 40;

const Wanted = z.object({
  state: z.enum(jobStates).optional(),
  page: z.int().min(1).max(lastPage).default(1),
});
const OneJob = z.object({ id: z.string().regex(/^[\w-]{1,40}$/) });

export interface ShownJob extends Pick<ListedJob, 'id' | 'name' | 'attempts'> {
  args: string;
  time: Date;
  error: { summary: string; detail: string } | undefined;
}

const runningIn = (c: Context): RunningJobs => RunningJobs.of(c.app, 'This page');

function shown({ id, name, payload, attempts, time, error }: ListedJob, { jobs }: RunningJobs): ShownJob {
  const job = jobs.get(name);
  const [summary = '', ...detail] = error?.split('\n') ?? [];
  return {
    id,
    name,
    // The start that finds no attempt left is counted, though the job did not run.
    attempts: Math.min(attempts, job?.attempts ?? attempts),
    args: shownArguments(readPayload(payload).args, job?.schema),
    time: new Date(time),
    error: error ? { summary, detail: detail.join('\n') } : undefined,
  };
}

/** Asks the table and Redis. While Redis does not answer, the table's answer is still of use. */
async function fromEach<T>(
  c: Context,
  ask: (listing: Listing) => Promise<T>,
): Promise<[T[], isWhole: boolean]> {
  const { table, redis } = runningIn(c).listings;
  const answers: T[] = [await ask(table)];
  try {
    if (redis) answers.push(await ask(redis));
    return [answers, true];
  } catch (err) {
    c.request.log.warn({ err }, 'Redis (JOBS_URL) did not answer.');
    return [answers, false];
  }
}

async function change(
  c: Context,
  done: string,
  work: (listing: Listing) => Promise<unknown>,
): Promise<Answer> {
  const { gone, redisDown } = c.t.haxite.jobs;
  const [answers, isWhole] = await fromEach(c, work);
  runningIn(c).wake();
  const info = answers.includes(true) ? done : !isWhole ? redisDown : answers.includes(false) ? gone : done;
  return c.back(c.url('admin.jobs.list'), { info });
}

/** The admin's pages for jobs. */
export class JobPages {
  @get('/', Wanted)
  @adminPage('haxite.jobs.title')
  async list(c: Context, { state: asked, page }: Args<typeof Wanted>): Promise<Answer> {
    const running = runningIn(c);
    const counts: Record<JobState, number> = { waiting: 0, running: 0, failed: 0 };
    for (const each of jobStates) {
      const [numbers] = await fromEach(c, (listing) => listing.count(each));
      counts[each] = numbers.reduce((sum, number) => sum + number);
    }
    const state = asked ?? (counts.failed > 0 ? 'failed' : 'waiting');
    const [lists, isWhole] = await fromEach(c, (listing) => listing.list(state, page * pageSize));
    const sign = state === 'failed' ? -1 : 1;
    const rows = [...new Map(lists.flat().map((row) => [row.id, row])).values()]
      .sort((a, b) => sign * (a.time - b.time || (a.id < b.id ? -1 : 1)))
      .slice((page - 1) * pageSize, page * pageSize);
    return c.render('haxite/jobs/list', {
      state,
      tabs: jobStates.map((name) => ({ name, count: counts[name] })),
      rows: rows.map((row) => shown(row, running)),
      page,
      hasMore: page < lastPage && counts[state] > page * pageSize,
      isWhole,
      schedules: running.schedules.upcoming(),
    });
  }

  @post('/:id/retry', OneJob)
  retry(c: Context, { id }: Args<typeof OneJob>): Promise<Answer> {
    return change(c, c.t.haxite.jobs.retried, (listing) => listing.retry(id));
  }

  @post('/:id/discard', OneJob)
  discard(c: Context, { id }: Args<typeof OneJob>): Promise<Answer> {
    return change(c, c.t.haxite.jobs.discarded, (listing) => listing.discard(id));
  }

  @post()
  retryFailed(c: Context): Promise<Answer> {
    return change(c, c.t.haxite.jobs.retriedAll, (listing) => listing.retryFailed());
  }
}
