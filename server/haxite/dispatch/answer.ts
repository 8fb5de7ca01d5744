import type { Readable } from 'node:stream';

/** A field's error as the visitor reads it, in their language. */
export interface ShownError {
  kind: 'missing' | 'invalid';
  message: string;
}

export type ShownErrors = Record<string, ShownError>;

/** What a handler returns: the result of `c.render`, `c.redirect`, `c.json`, `c.send`, `c.events`, `c.invalid` or `c.refuse`. */
export type Answer =
  | {
      readonly kind: 'view';
      readonly status: number;
      readonly name: string;
      readonly data: object;
      /** @internal */
      readonly type?: string | undefined;
      /** @internal */
      readonly block?: string | undefined;
    }
  | {
      readonly kind: 'redirect';
      readonly location: string;
      readonly info: string | undefined;
      /** @internal */
      readonly status?: number | undefined;
    }
  | {
      readonly kind: 'body';
      readonly status: number;
      readonly type: string;
      readonly body: string | Uint8Array | Readable;
      /** Never set. A `JsonAnswer` lacks it, which keeps the compiler from merging the two in a handler's result. */
      readonly '~plain'?: never;
    }
  | {
      readonly kind: 'invalid';
      readonly fields: ShownErrors;
      /** @internal The arguments whose error only repeats one inside them. */
      readonly repeats?: ReadonlySet<string> | undefined;
    }
  | { readonly kind: 'refusal'; readonly status: number; readonly message: string | undefined };

/** Tells the compiler what `c.json` was given. */
export interface JsonAnswer<Value> extends Omit<AnswerOf<'body'>, '~plain'> {
  readonly '~json': { value: Value };
}

export type AnswerOf<Kind extends Answer['kind']> = Extract<Answer, { kind: Kind }>;

/** @internal Holds a form's place while its handler runs, so that a repeat waits and then gets the same answer. */
export interface Receipt {
  keep(body: AnswerOf<'body'>, info: string | undefined): Promise<void>;
  /** Lets the form be sent again, unless its answer was kept. */
  release(): Promise<void>;
}

/** Carries an answer out of a function that a handler calls. */
export class Refusal extends Error {
  override name = 'Refusal';

  constructor(readonly answer: Answer) {
    super('The request was refused. Let this error reach the dispatcher, which answers it.');
  }
}
