// What the dispatcher asks of forms/, which lies above it.
import type { Answer } from './answer.js';
import type { Values } from './arguments/nest.js';
import type { SentForm } from './arguments/sent-form.js';
import type { Context } from './request/context.js';
import type { Route } from './routes/route.js';

/** A page that is being shown. While that is a failed form, `route` and `params` differ from the context's. */
export interface Showing {
  readonly c: Context;
  /** The route that was asked for, and its arguments. */
  readonly route: Route | undefined;
  readonly params: Readonly<Values>;
  /** Whether the template is that of the form's own page, in HTML. */
  readonly showsForm: boolean;
}

export interface Forms {
  /** Renders a page with `form()` at its disposal, and adds the errors that it left out. */
  show(
    page: Haxite.ViewGlobals,
    showing: Showing,
    render: () => string | Promise<string>,
  ): string | Promise<string>;
  /** The answer that this form got before. With none, and `willRun`, it leaves a receipt on the context. */
  earlierAnswer(c: Context, form: SentForm, willRun: boolean): Promise<Answer | undefined>;
}
