import type { FastifyRequest } from 'fastify';
import type { Values } from '../arguments/nest.js';
import type { Submission } from '../arguments/read.js';
import type { Route } from '../routes/route.js';

/** The arguments with which `page` shows again the form that was sent to `route`. */
export function submissionForPage(request: FastifyRequest, route: Route, page: Route): Submission {
  const { params, query, body } = request as { params: Values; query: Values; body?: Values };
  const names = route.pathParams;
  // The page may give other names to the same parts of the path.
  const path = page.pathParams.map((name, at) => [
    name,
    params[names.includes(name) ? name : (names[at] ?? '')],
  ]);
  // A form may carry, in a hidden input, what its page needs in the query.
  const carried = [...page.shape.fields]
    .filter(([name, { required }]) => required && Object.hasOwn(body ?? {}, name))
    .map(([name]) => [name, body?.[name]]);
  return {
    path: Object.fromEntries(path) as Values,
    query: { ...(Object.fromEntries(carried) as Values), ...query },
    origin: 'query',
  };
}
