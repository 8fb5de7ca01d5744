import type { Answer } from '../answer.js';
import type { Schema } from '../arguments/schema.js';
import type { Shape } from '../arguments/shape.js';
import type { Guard, Method, Timing } from './declarations.js';

/** A route with everything that can be known before a request comes. */
export interface Route {
  method: Method;
  path: string;
  pathParams: string[];
  /** The mounts' and the method's names, joined by dots. */
  name: string;
  /** `Class.method`, for messages. */
  source: string;
  schema: Schema | undefined;
  shape: Shape;
  guards: Record<Timing, Guard[]>;
  crossSite: boolean;
  bodyLimit: number | undefined;
  /** The route that shows this one's form. */
  form: Route | undefined;
  handler: (c: never, args: unknown) => Answer | Promise<Answer>;
}

/** Matches `:name`, and a final `*`, in a path. */
export const pathParam = /:(\w+)|\*$/g;
