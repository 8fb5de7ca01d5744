import type { Readable } from 'node:stream';

/** A field's error as the visitor reads it, in their language. */
export interface ShownError {
  kind: 'missing' | 'invalid';
  message: string;
}

export type ShownErrors = Record<string, ShownError>;

/** What a handler returns: the result of `c.render`, `c.redirect`, `c.json`, `c.send`, `c.invalid` or `c.refuse`. */
export type Answer =
  | { readonly kind: 'view'; readonly status: number; readonly name: string; readonly data: object }
  | { readonly kind: 'redirect'; readonly location: string; readonly info: string | undefined }
  | {
      readonly kind: 'body';
      readonly status: number;
      readonly type: string;
      readonly body: string | Uint8Array | Readable;
    }
  | { readonly kind: 'invalid'; readonly fields: ShownErrors }
  | { readonly kind: 'refusal'; readonly status: number; readonly message: string | undefined };

export type AnswerOf<Kind extends Answer['kind']> = Extract<Answer, { kind: Kind }>;

/** Carries an answer out of a function that a handler calls. */
export class Refusal extends Error {
  override name = 'Refusal';

  constructor(readonly answer: Answer) {
    super('The request was refused. Let this error reach the dispatcher, which answers it.');
  }
}
