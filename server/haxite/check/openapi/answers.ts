// Asks the compiler what each route gives to `c.json`, and writes that as JSON Schema.
import { join } from 'node:path';
import type * as TypeScript from 'typescript/async';
import type { Project } from '../../app/project.js';
import { SiteError } from '../../problems/problem.js';
import { withCompiler } from '../compiler.js';

export type Schema = Record<string, unknown>;

/** A type that holds itself, or goes deeper than this, is described only so far. */
const deepest = 12;

class TypeReader {
  constructor(
    private readonly ts: typeof TypeScript,
    private readonly checker: TypeScript.Checker,
  ) {}

  async schemaOf(type: TypeScript.Type, around: readonly number[] = []): Promise<Schema> {
    const { TypeFlags: flags } = this.ts;
    if (around.includes(type.id) || around.length > deepest) return {};
    const inner = (other: TypeScript.Type): Promise<Schema> => this.schemaOf(other, [...around, type.id]);
    if (type.flags & flags.Boolean) return { type: 'boolean' };
    if (type.isUnionType()) return this.#union(await type.getTypes(), inner);
    if (type.isLiteralType()) return { type: typeof type.value, const: type.value };
    if (type.flags & flags.StringLike) return { type: 'string' };
    if (type.flags & flags.NumberLike) return { type: 'number' };
    if (type.flags & flags.Null) return { type: 'null' };
    if (!type.isObjectType() && !type.isIntersectionType()) return {};
    if (await this.checker.isArrayLikeType(type)) {
      const item = await type.getNumberIndexType();
      return { type: 'array', items: item ? await inner(item) : {} };
    }
    return this.#object(type, inner);
  }

  async #union(
    members: readonly TypeScript.Type[],
    inner: (type: TypeScript.Type) => Promise<Schema>,
  ): Promise<Schema> {
    const options: Schema[] = [];
    for (const member of members)
      if (!(member.flags & this.ts.TypeFlags.Undefined)) options.push(await inner(member));
    const kinds = [...new Set(options.filter((option) => 'const' in option).map(({ type }) => type))];
    const literals = kinds.map((type): Schema => {
      const values = options
        .filter((option) => option['type'] === type && 'const' in option)
        .map((option) => option['const']);
      return type === 'boolean' && values.length === 2 ? { type } : { type, enum: values };
    });
    const [only = {}, ...more] = [...literals, ...options.filter((option) => !('const' in option))];
    return more.length > 0 ? { anyOf: [only, ...more] } : only;
  }

  async #object(type: TypeScript.Type, inner: (type: TypeScript.Type) => Promise<Schema>): Promise<Schema> {
    const [properties, required] = [new Map<string, Schema>(), [] as string[]];
    for (const symbol of await type.getProperties()) {
      const value = await this.checker.getTypeOfSymbol(symbol);
      const members = value.isUnionType() ? await value.getTypes() : [value];
      const mayBeAbsent = members.some(
        ({ flags }) => flags & (this.ts.TypeFlags.Undefined | this.ts.TypeFlags.Unknown),
      );
      properties.set(symbol.name, await inner(value));
      if (!mayBeAbsent) required.push(symbol.name);
    }
    const others = await type.getStringIndexType();
    return {
      type: 'object',
      properties: Object.fromEntries(properties),
      required,
      ...(others && { additionalProperties: await inner(others) }),
    };
  }
}

/** The schema of each route's JSON, by the route's name. The types must be up to date. */
export function answerSchemas(project: Project): Promise<Map<string, Schema>> {
  return withCompiler(project, async (open) => {
    const { ts, checker } = await open('all');
    const place = { document: join(project.generated, 'types/routes.d.ts'), position: 0 };
    const namespace = await checker.resolveName('Haxite', ts.SymbolFlags.Namespace, place);
    const calls = (await namespace?.getExports())?.get('Calls' as never);
    if (!calls) throw new SiteError('The compiler could not read the routes. Run "haxite check".');
    const reader = new TypeReader(ts, checker);
    const schemas = new Map<string, Schema>();
    for (const route of await (await checker.getDeclaredTypeOfSymbol(calls)).getProperties()) {
      const json = await checker.getTypeOfPropertyOfType(await checker.getTypeOfSymbol(route), 'json');
      if (json && !(json.flags & ts.TypeFlags.Never)) schemas.set(route.name, await reader.schemaOf(json));
    }
    return schemas;
  });
}
