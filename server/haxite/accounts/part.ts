import { z } from 'zod';
import { definePart } from '../parts/part.js';
import { commands } from './commands.js';
import { makeFirstAdmin } from './first-admin.js';
import { User } from './user.js';

const Env = z.object({ ADMIN_PASSWORD: z.string().optional() });

export const accounts = definePart({
  name: 'accounts',
  folder: import.meta.dirname,
  env: Env,
  models: [User],
  commands,
  start(app) {
    const running = {
      /** Tells the password of `admin`, if this start made one up. */
      announcement: undefined as string | undefined,
      async serve(): Promise<void> {
        const password = await makeFirstAdmin(app.env(Env).ADMIN_PASSWORD);
        running.announcement =
          password && `Sign in as admin with the password ${password} (shown this once).`;
      },
    };
    return running;
  },
});
