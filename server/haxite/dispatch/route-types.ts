import type { Field } from './arguments/shape.js';
import { routesByName } from './routes/links.js';
import { neededArguments, type Route } from './routes/route.js';

const anyValue = 'string | number | bigint | boolean | Date';

const typeNames: Record<Field['type'], string> = {
  string: 'string',
  integer: 'number',
  number: 'number',
  bigint: 'bigint',
  boolean: 'boolean',
  date: 'Date',
  file: 'never',
  object: 'never',
  unknown: anyValue,
};

/** The type of what a link or a form may give for an argument. */
export function valueType(field: Field): string {
  const item = field.choices?.map((choice) => JSON.stringify(choice)).join(' | ') ?? typeNames[field.type];
  return field.item ? `readonly (${item})[]` : item;
}

function linkArguments({ method, shape, pathParams }: Route): string {
  // A form's fields supply the rest of a POST's arguments.
  const needed = method === 'GET' ? neededArguments({ shape, pathParams }) : pathParams;
  const members = [...shape.fields].map(([name, field]) => {
    return needed.includes(name)
      ? `${JSON.stringify(name)}: ${valueType(field)}`
      : `${JSON.stringify(name)}?: ${valueType(field)} | null | undefined`;
  });
  members.push(
    ...pathParams
      .filter((name) => !shape.fields.has(name))
      .map((name) => `${JSON.stringify(name)}: ${anyValue}`),
  );
  if (shape.open) members.push(`[name: string]: ${anyValue} | readonly (${anyValue})[] | null | undefined`);
  return members.length > 0 ? `{ ${members.join('; ')} }` : 'Record<string, never>';
}

/** The declarations that fill `Haxite.Routes`. */
export function routeTypes(routes: readonly Route[]): string {
  const members = [...routesByName(routes).values()].map(
    (route) =>
      `    /** ${route.method} ${route.path.replaceAll('*/', '* /')} */\n    ${JSON.stringify(route.name)}: ${linkArguments(route)};\n`,
  );
  return `declare namespace Haxite {\n  interface Routes {\n${members.join('')}  }\n}\n`;
}
