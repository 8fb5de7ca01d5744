import { z } from 'zod';
import { appUploads, type App } from '../dispatch/index.js';
import { definePart, type Part, type RunningPart } from '../parts/part.js';
import { SiteError } from '../problems/problem.js';
import { describeInput } from './control.js';
import { Downloads } from './downloads.js';
import { FileStore } from './file-store.js';
import { hasSharp, sharpIsMissing } from './images.js';
import { Receiver } from './receive.js';
import { storeOf, stores } from './running.js';
import { SlowUploads } from './slow-uploads.js';
import { parseAddress } from './storage/address.js';
import { openStorage } from './storage/open.js';
import { sweep } from './sweep.js';

const Env = z.object({
  FILES_URL: z
    .string()
    .default('file:data/files')
    .transform((text, context) => {
      try {
        return parseAddress(text);
      } catch (error) {
        context.addIssue((error as Error).message);
        return z.NEVER;
      }
    }),
});

// The first sweep comes early, for sites that restart often.
const sweepMs = { first: 60_000, later: 3_600_000 };

async function start(app: App): Promise<RunningPart> {
  const store = new FileStore(app, await openStorage(app.env(Env).FILES_URL, app.project.root));
  stores.set(app.database, store);
  const slow = new SlowUploads(app.fastify.server);
  appUploads.set(app, { open: (c) => new Receiver(c, store, slow), describe: describeInput });

  const stopping = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  function sweepIn(ms: number): void {
    if (stopping.signal.aborted) return;
    const work = (): Promise<number> => sweep(store, { signal: stopping.signal });
    timer = setTimeout(
      () => void store.tidy(app.database.run(work)).then(() => sweepIn(sweepMs.later)),
      ms,
    ).unref();
  }
  return {
    serve() {
      if (store.holders.some(({ rules }) => rules.sizes) && !hasSharp()) app.log.warn(sharpIsMissing);
      sweepIn(sweepMs.first);
    },
    stop() {
      stopping.abort();
      clearTimeout(timer);
      return store.close();
    },
  };
}

export const filesPart: Part = definePart({
  name: 'files',
  folder: import.meta.dirname,
  env: Env,
  routes: Downloads,
  start,
  commands: {
    'files sweep': {
      description: 'remove the stored files that no row has held for a day',
      options: {
        '--hours <hours>': 'how long a file must have been unused, in place of 24',
        '--old-fields': 'also remove the files of fields that no model has any more',
      },
      async run({ database }, { hours, oldFields }) {
        if (hours !== undefined && !/^\d+(\.\d+)?$/.test(String(hours)))
          throw new SiteError(`--hours takes a number, such as 24, and not "${hours}".`);
        const waitMs = hours === undefined ? undefined : Number(hours) * 3_600_000;
        const count = await sweep(storeOf(database), { waitMs, oldFields: Boolean(oldFields) });
        console.log(`Removed ${count} ${count === 1 ? 'file' : 'files'}.`);
      },
    },
  },
});
