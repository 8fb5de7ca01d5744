import { importSite } from '../app/load-site.js';
import { findProject } from '../app/project.js';
import { exitOnSignal } from '../app/shutdown.js';
import { SiteApp } from '../app/site-app.js';
import { RunningJobs } from '../jobs/index.js';
import { mailPart, releaseKept } from '../mail/index.js';

async function open(): Promise<[SiteApp, RunningJobs]> {
  const site = await importSite(findProject());
  const app = await SiteApp.open(site, {});
  try {
    const jobs = RunningJobs.of(app, '"haxite worker"');
    // The site itself may have no SMTP_URL, where only its workers send.
    if (site.parts?.includes(mailPart)) await app.database.run(() => releaseKept(app));
    jobs.work();
    app.log.info('Running jobs and schedules.');
    return [app, jobs];
  } catch (error) {
    await app.close();
    throw error;
  }
}

/** `haxite worker`: runs the site's jobs, and serves no request, until it is told to stop. */
export async function worker(): Promise<void> {
  const opening = open();
  // A signal waits for the start, so that it never cuts a migration short.
  const exit = exitOnSignal(async () => {
    const [app, jobs] = await opening;
    app.log.info('Stopping once the jobs in progress have ended.');
    const ended = await jobs.drain();
    await app.close();
    return ended ? 0 : 1;
  });
  const [{ log }] = await opening;
  process.on('uncaughtException', (err) => {
    log.fatal({ err }, 'An error was thrown outside any job.');
    exit(1);
  });
  // The timers of the jobs do not keep a process alive.
  await new Promise(() => setInterval(() => {}, 3_600_000));
}
