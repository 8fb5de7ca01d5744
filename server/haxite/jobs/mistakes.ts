import { shapeOf } from '../dispatch/index.js';
import { isTimeZone } from '../texts/index.js';
import { isJob, type DefinedJob, type JobOptions } from './job.js';
import { validate } from './payload.js';
import { cronOf } from './schedules.js';

type Rule = [accepts: string, isFine: (value: number) => boolean];

const whole: Rule = ['a whole number from 1', (value) => Number.isSafeInteger(value) && value >= 1];
// A timer overflows after 24 days.
const week = 604_800;

const numberRules: Partial<Record<keyof JobOptions, Rule>> = {
  attempts: whole,
  concurrency: whole,
  backoffSeconds: [`0 to ${week}`, (value) => value >= 0 && value <= week],
  timeoutSeconds: [`more than 0, up to ${week}`, (value) => value > 0 && value <= week],
};

async function scheduleFault(job: DefinedJob): Promise<string | undefined> {
  const { cron, timeZone } = job.options;
  if (cron === undefined) return timeZone === undefined ? undefined : 'has a timeZone, but no cron line.';
  if (timeZone !== undefined && !isTimeZone(timeZone))
    return `has the time zone "${timeZone}", which is unknown. Give a name such as Europe/Paris.`;
  try {
    if (!(await cronOf(cron, timeZone)).nextRun())
      return `has the cron line "${cron}", whose time never comes.`;
  } catch (error) {
    return `has the cron line "${cron}", which cannot be read. ${(error as Error).message}`;
  }
  const args = await validate(job.schema, {});
  return typeof args === 'string'
    ? `has a schedule, which gives it no arguments. Its schema says: ${args}`
    : undefined;
}

async function faultsOf(job: DefinedJob): Promise<string[]> {
  const faults: (string | undefined)[] = [await scheduleFault(job)];
  if (!/^[\w.-]{1,100}$/.test(job.name))
    faults.push('needs a name of up to 100 letters, digits, "_", "." and "-".');
  for (const [option, [accepts, isFine]] of Object.entries(numberRules)) {
    const value = job.options[option as 'attempts'];
    if (value !== undefined && !isFine(value)) faults.push(`has ${option}: ${value}. It accepts ${accepts}.`);
  }
  try {
    shapeOf(job.schema, 'its arguments');
  } catch (error) {
    faults.push(`cannot be used. ${(error as Error).message}`);
  }
  return faults.flatMap((fault) => (fault ? `The job "${job.name}" ${fault}` : []));
}

/** A sentence for each mistake in a site's jobs. `haxite check` reports them, and they stop the start. */
export async function jobMistakes(jobs: readonly { name: string }[]): Promise<string[]> {
  const found: string[] = [];
  const names = new Set<string>();
  for (const job of jobs) {
    if (!isJob(job)) found.push('A part\'s "jobs" has something that job() did not make.');
    else if (names.has(job.name))
      found.push(`Two jobs are named "${job.name}". Each needs a name of its own.`);
    else {
      names.add(job.name);
      found.push(...(await faultsOf(job)));
    }
  }
  return found;
}
