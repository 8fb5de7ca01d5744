import type { Answer, ShownError } from '../answer.js';
import { pickParams, readArguments, withoutEmpty, type Submission } from '../arguments/read.js';
import { changesRows } from '../arguments/sent-form.js';
import type { Guard, Verdict } from '../routes/declarations.js';
import type { Route } from '../routes/route.js';
import type { Context } from './context.js';
import { translate } from './translate.js';

/** Runs guards in order until one answers. It makes no promise unless a guard does. */
export function runGuards(c: Context, guards: readonly Guard[], from = 0): Verdict | Promise<Verdict> {
  for (let at = from; at < guards.length; at++) {
    const verdict = guards[at]?.run(c as never);
    if (verdict instanceof Promise) return verdict.then((answer) => answer ?? runGuards(c, guards, at + 1));
    if (verdict !== undefined) return verdict;
  }
  return undefined;
}

type Submit = () => Submission | Promise<Submission>;

/** Fills `c.params` and `c.args`, or gives the answer that refuses the arguments. */
async function acceptArguments(c: Context, route: Route, submit: Submit): Promise<Verdict> {
  const errors = new Map<string, ShownError>();
  let repeats: Set<string> | undefined;
  if (route.schema) {
    const { schema, shape, pathParams } = route;
    const submission = await submit();
    const form = submission.body && c.sentForm;
    const params = pickParams(shape, submission);
    c.params = changesRows(form) ? params : withoutEmpty(params, submission.origin);
    if (changesRows(form)) return { kind: 'invalid', fields: {} };
    const reading = await readArguments(schema, shape, params, { ...submission, writtenIn: form?.lang }, c);
    if (pathParams.some((name) => shape.fields.get(name)?.source && reading.errors.has(name)))
      return c.refuse(404);
    for (const [name, error] of reading.errors)
      errors.set(name, { kind: error.kind, message: translate(c, error) });
    if (reading.args) c.args = reading.args;
    repeats = reading.repeats;
  }
  for (const guard of route.guards.withArguments) {
    const verdict = await guard.run(c as never);
    if (verdict === undefined) continue;
    if (verdict.kind !== 'invalid') return verdict;
    for (const [name, error] of Object.entries(verdict.fields))
      if (!errors.has(name)) errors.set(name, error);
  }
  const deferred = c.deferred?.splice(0) ?? [];
  if (errors.size > 0) return { kind: 'invalid', fields: Object.fromEntries(errors), repeats };
  for (const guard of deferred) {
    const verdict = await guard();
    if (verdict !== undefined) return verdict;
  }
  return runGuards(c, route.guards.afterArguments);
}

/** Everything after the first guards: the arguments, the later guards, the handler. */
export function runRoute(c: Context, route: Route, submit: Submit): Answer | Promise<Answer> {
  const { withArguments, afterArguments } = route.guards;
  if (!route.schema && withArguments.length + afterArguments.length === 0)
    return route.handler(c as never, c.args);
  return acceptArguments(c, route, submit).then((refusal) => refusal ?? route.handler(c as never, c.args));
}
