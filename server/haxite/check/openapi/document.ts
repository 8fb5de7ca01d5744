import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathParam } from '../../assets/addresses.js';
import type { LoadedSite } from '../../app/load-site.js';
import type { Project } from '../../app/project.js';
import { checkedCookieName, type ArgumentField, type Route, type Shape } from '../../dispatch/index.js';
import { ProblemsError } from '../../problems/problem.js';
import { SiteAnalysis } from '../analysis.js';
import { typeProblems } from '../type-problems.js';
import { answerSchemas, type Schema } from './answers.js';

const limits =
  'format minimum maximum exclusiveMinimum exclusiveMaximum minLength maxLength minItems maxItems pattern default description';

/** JSON has no such types, so they travel as text. */
const asText: Partial<Record<ArgumentField['type'], Schema>> = {
  date: { type: 'string', format: 'date-time' },
  bigint: { type: ['string', 'integer'], pattern: '^-?[0-9]+$' },
};

function fieldSchema(field: ArgumentField, around: readonly ArgumentField[] = []): Schema {
  const { type, item, shape, choices, nullable, about } = field;
  if (around.includes(field)) return {};
  const inner = [...around, field];
  const stated = Object.fromEntries(
    Object.entries(about).filter(([name]) => limits.split(' ').includes(name)),
  );
  let schema: Schema = asText[type] ?? { ...(type !== 'unknown' && type !== 'file' && { type }), ...stated };
  if (item) schema = { type: 'array', items: fieldSchema(item, inner), ...stated };
  else if (shape) schema = objectSchema(shape, inner);
  else if (choices) schema = { ...schema, enum: choices };
  return nullable ? { anyOf: [schema, { type: 'null' }] } : schema;
}

function objectSchema({ fields }: Pick<Shape, 'fields'>, around: readonly ArgumentField[] = []): Schema {
  return {
    type: 'object',
    properties: Object.fromEntries([...fields].map(([name, field]) => [name, fieldSchema(field, around)])),
    required: [...fields].filter(([, { required }]) => required).map(([name]) => name),
  };
}

const inJson = (schema: Schema): Schema => ({ 'application/json': { schema } });
const nameOf = (param: string): string => (param === '*' ? 'rest' : param);

function operationOf(route: Route, answer: Schema, operationId: string): Schema {
  const { method, pathParams, shape, guards, resource } = route;
  const fields = new Map([...shape.fields].filter(([name]) => !pathParams.includes(name)));
  const hasBody = method !== 'GET' && method !== 'DELETE';
  const inPath = pathParams.map((name) => {
    const field = shape.fields.get(name);
    return {
      name: nameOf(name),
      in: 'path',
      required: true,
      schema: field ? fieldSchema(field) : { type: 'string' },
    };
  });
  const inQuery = (hasBody ? [] : [...fields]).map(([name, field]) => ({
    name,
    in: 'query',
    // A list or a checkbox that is left out has a value.
    required: field.required && !field.item && field.type !== 'boolean',
    schema: fieldSchema(field),
  }));
  const needsUser = guards.beforeArguments.some(
    ({ name, params }) => name === 'level' && Number(params[0]) > 0,
  );
  const status = resource ? ({ POST: '201', DELETE: '204' }[method as string] ?? '200') : '2XX';
  return {
    operationId,
    parameters: [...inPath, ...inQuery],
    ...(hasBody &&
      fields.size > 0 && { requestBody: { required: true, content: inJson(objectSchema({ fields })) } }),
    security: needsUser ? [{ session: [] }] : [{}, { session: [] }],
    responses: {
      [status]: { description: 'Success', ...(status !== '204' && { content: inJson(answer) }) },
      default: {
        description: 'A refusal or a failure',
        content: inJson({ $ref: '#/components/schemas/Failure' }),
      },
    },
  };
}

const text = { type: 'string' };
const failure = {
  type: 'object',
  required: ['error'],
  properties: {
    error: {
      type: 'object',
      required: ['status', 'title', 'message', 'fields', 'requestId'],
      properties: {
        status: { type: 'integer' },
        title: text,
        message: text,
        fields: {
          type: 'object',
          additionalProperties: { type: 'object', properties: { kind: text, message: text } },
        },
        requestId: text,
      },
    },
  },
};

/** An OpenAPI 3.1 document for the routes whose handlers answer with `c.json`. */
export async function describeApi(project: Project, { site, routes }: LoadedSite): Promise<Schema> {
  const analysis = await SiteAnalysis.of(project);
  const mistakes = [
    ...analysis.problems,
    ...(await typeProblems(analysis)).filter(({ file }) => analysis.inputs.code.includes(file)),
  ];
  const errors = mistakes.filter(
    (problem) => problem.severity === 'error' && !('gap' in problem && problem.gap),
  );
  if (errors.length > 0) throw new ProblemsError(errors);

  const answers = await answerSchemas(project);
  const paths: Record<string, Schema> = {};
  const uses = new Map<string, number>();
  for (const route of routes) {
    const answer = answers.get(route.name);
    if (!answer) continue;
    // One method may have several paths, and each operation needs a name of its own.
    const count = (uses.get(route.name) ?? 0) + 1;
    uses.set(route.name, count);
    const path = route.path.replace(pathParam, (star, name: string = star) => `{${nameOf(name)}}`);
    (paths[path] ??= {})[route.method.toLowerCase()] = operationOf(
      route,
      answer,
      count > 1 ? `${route.name}.${count}` : route.name,
    );
  }
  const { name = 'Site', version = '0.0.0' } = JSON.parse(
    readFileSync(join(project.root, 'package.json'), 'utf8'),
  ) as Record<string, string>;
  return {
    openapi: '3.1.0',
    info: { title: name, version },
    paths,
    components: {
      schemas: { Failure: failure },
      securitySchemes: {
        session: { type: 'apiKey', in: 'cookie', name: checkedCookieName(site.cookieName) },
      },
    },
  };
}
