import type { App } from '../dispatch/index.js';
import { currentDatabase } from '../orm/database/scope.js';
import { SiteError } from '../problems/problem.js';

/** Lets code that is given no app reach a running part. Like a model, it goes by the current database. */
export class PerApp<Running> {
  readonly #byDatabase = new WeakMap<object, Running>();

  constructor(private readonly partName: string) {}

  set({ database }: App, running: Running): Running {
    this.#byDatabase.set(database, running);
    return running;
  }

  /** `user` names what needs the part, for the message that says it is off. */
  get(user: string, app?: App): Running {
    const running = this.#byDatabase.get(app?.database ?? currentDatabase());
    if (running) return running;
    throw new SiteError(partIsOff(user, this.partName));
  }
}

export function partIsOff(user: string, partName: string): string {
  return `${user} needs the part "${partName}", which is off. Add ${partName}() to "parts" in server/site/index.ts.`;
}
