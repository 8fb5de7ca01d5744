import { Actor, Model, type AnyModel, type PolicyUser } from '../orm/index.js';

const actions = ['read', 'change', 'delete'] as const;
type Wait = (key: object, work: () => Promise<void>) => unknown;

interface Question {
  answers: Map<Model, boolean>;
  waiting?: Set<Model> | undefined;
}

/** What a page has asked of the policies. The records of one model and action are decided in one query. */
export class Verdicts {
  readonly #actor: Actor;
  readonly #questions = new Map<string, Question>();

  constructor(user: PolicyUser) {
    this.#actor = new Actor(user);
  }

  /** Where the database has to decide, this first says no, and knows when the page is rendered again. */
  ask(record: unknown, given: unknown, wait: Wait): boolean {
    const action = actions.find((each) => each === given);
    if (!action)
      throw new TypeError(
        `The filter allows takes "read", "change" or "delete", and not "${String(given)}".`,
      );
    if (record == null) return false;
    if (!(record instanceof Model)) throw new TypeError('The filter allows needs a record of a model.');
    const model = record.constructor as unknown as AnyModel;
    const rule = this.#actor.permissions(model)[action];
    if (record.isNew || typeof rule === 'boolean') return !record.isNew && rule === true;

    const name = `${action} ${model.table}`;
    const question = this.#questions.get(name) ?? { answers: new Map<Model, boolean>() };
    this.#questions.set(name, question);
    const known = question.answers.get(record);
    if (known !== undefined) return known;
    const waiting = (question.waiting ??= new Set()).add(record);
    wait(waiting, async () => {
      question.waiting = undefined;
      for (const each of waiting) question.answers.set(each, false);
      for (const each of await this.#actor.permitted(action, [...waiting])) question.answers.set(each, true);
    });
    return false;
  }
}
