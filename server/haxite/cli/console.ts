import { once } from 'node:events';
import { start, type REPLServer } from 'node:repl';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { findProject } from '../app/project.js';
import * as haxite from '../index.js';
import { ensureAdmin, withApp } from './with-app.js';

/** Piped input is run as a whole, since the REPL would start each line without waiting for the one before. */
async function runPiped(repl: REPLServer): Promise<void> {
  const code = `${await text(process.stdin)}\n`;
  const result = await new Promise((resolve, reject) => {
    // The REPL hands what the code throws to its writer, and not to the callback.
    Object.assign(repl, { writer: (error: unknown) => (reject(error), '') });
    repl.eval(code, repl.context, 'input', (error, value) =>
      error ? reject(Reflect.get(error, 'err') ?? error) : resolve(value),
    );
  });
  if (result !== undefined) console.log(inspect(result));
}

/** `haxite console`: a REPL with `app`, the models by name, and `transaction`. */
export function openConsole(): Promise<void> {
  return withApp(findProject(), async (app) => {
    await ensureAdmin(app);
    const { User, transaction, kysely } = haxite;
    const names = {
      app,
      transaction,
      kysely,
      User,
      ...Object.fromEntries(app.models.map((model) => [model.name, model])),
    };
    const { isTTY } = process.stdin;
    if (isTTY)
      console.log(`You have ${Object.keys(names).join(', ')}. Await a query to run it. Ctrl-D ends.`);
    // In a context of its own, a Date or an array typed here would not be one to the models.
    const streams = isTTY ? {} : { input: new PassThrough(), output: new PassThrough() };
    // A preview evaluates what is being typed.
    const repl = start({ prompt: 'haxite> ', useGlobal: true, preview: false, ...streams });
    Object.assign(repl.context, names);
    await (isTTY ? once(repl, 'exit') : runPiped(repl));
  });
}
