// The types behind `call()` in browser scripts: what each route takes, and the JSON that its handler answers.
import type { Json, Links } from '../orm/index.js';
import type { Field, Shape } from './arguments/shape.js';
import { valueType } from './route-types.js';
import { routesByName } from './routes/links.js';
import type { Route } from './routes/route.js';

type Unsent = undefined | symbol | ((...args: never[]) => unknown);

type LoadedRelations<R, Fields> = {
  [
    Name in keyof Fields & keyof R as Fields[Name] extends { member: 'relation' }
      ? R[Name] extends Links<unknown>
        ? R[Name] extends readonly unknown[]
          ? Name
          : never
        : Name
      : never
  ]: Parsed<R[Name]>;
};

type Members<T> = { [K in keyof T]: T[K] } & {};

/** A value after `JSON.stringify` and `JSON.parse`. */
type Parsed<T> = unknown extends T
  ? unknown
  : T extends { '~model': { fields: infer Fields } }
    ? Members<Json<T> & LoadedRelations<T, Fields>>
    : T extends { toJSON(): infer Own }
      ? Own
      : T extends readonly (infer Item)[]
        ? Parsed<Item>[]
        : T extends object
          ? { -readonly [K in keyof T as [T[K]] extends [Unsent] ? never : K]: Parsed<T[K]> }
          : T;

type Instance<Routes> = Routes extends new () => infer Made ? Made : Routes;
type Below<Mount> = Mount extends { '~routes': infer Routes } ? Routes : never;

type HandlerAt<Routes, Name> = Name extends `${infer Mount}.${infer Rest}`
  ? HandlerAt<Below<Instance<Routes>[Mount & keyof Instance<Routes>]>, Rest>
  : Instance<Routes>[Name & keyof Instance<Routes>];

type JsonIn<Answer> = Answer extends { '~json': { value: infer Value } }
  ? Value extends undefined
    ? null
    : Parsed<Value>
  : never;

declare global {
  namespace Haxite {
    /** What a route's handler gives to `c.json`, as a script gets it. It is `never` when there is nothing. */
    type JsonOf<Site, Name> = [HandlerAt<Site[keyof Site & 'routes'], Name>] extends [never]
      ? never
      : HandlerAt<Site[keyof Site & 'routes'], Name> extends (...args: never[]) => infer Result
        ? JsonIn<Awaited<Result>>
        : never;
  }
}

/** `around` holds the fields above this one, since a schema may hold itself. */
function jsonType(field: Field, around: readonly Field[]): string {
  const { type, item, shape, nullable, choices } = field;
  const inner = [...around, field];
  if (around.includes(field) || (type === 'unknown' && !choices && !item)) return 'unknown';
  const own = item
    ? `readonly (${jsonType(item, inner)})[]`
    : shape
      ? objectType(shape, inner)
      : valueType(field);
  return nullable ? `${own} | null` : own;
}

function objectType(
  { fields, open }: Shape,
  around: readonly Field[],
  isNeeded = (field: Field, _name: string): boolean => field.required,
): string {
  const members = [...fields].map(([name, field]) =>
    isNeeded(field, name)
      ? `${JSON.stringify(name)}: ${jsonType(field, around)}`
      : `${JSON.stringify(name)}?: ${jsonType(field, around)} | undefined`,
  );
  if (open) members.push('[name: string]: unknown');
  return members.length > 0 ? `{ ${members.join('; ')} }` : 'Record<string, never>';
}

/** The declarations that fill `Haxite.Calls`, for a file in `.haxite/types/`. */
export function callTypes(routes: readonly Route[]): string {
  const members = [...routesByName(routes).values()].map(({ name, method, shape, pathParams }) => {
    const key = JSON.stringify(name);
    const args = ['GET', 'DELETE'].includes(method)
      ? `Routes[${key}]`
      : objectType(shape, [], (field, each) => field.required || pathParams.includes(each));
    return `    ${key}: { args: ${args}; json: JsonOf<typeof import("../../server/site/index.js").default, ${key}> };\n`;
  });
  return `declare namespace Haxite {\n  interface Calls {\n${members.join('')}  }\n}\n`;
}
