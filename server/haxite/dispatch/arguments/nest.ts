// Turns names such as `address[zip]`, `rows[0][name]` and `tags[]` into objects and lists, as far as the schema has them.
import { isPlainObject } from '../../orm/fields/plain-object.js';
import type { Field, Shape } from './shape.js';

export type Values = Record<string, unknown>;

interface Branch {
  /** What was sent under the branch's own name. */
  own: unknown[];
  inner: Map<string, Branch>;
}

const bracketed = /^([^[\]]+)\[((?:[^[\]]*\]\[){0,31}[^[\]]*)\]$/;

const childOf = ({ item, shape }: Field, key: string): Field | undefined =>
  item ?? (key === '__proto__' || key === '' ? undefined : (shape?.fields.get(key) ?? shape?.rest));

function branchAt(branches: Map<string, Branch>, key: string): Branch {
  const branch = branches.get(key) ?? { own: [], inner: new Map() };
  branches.set(key, branch);
  return branch;
}

function fits(field: Field | undefined, [key, ...deeper]: string[]): boolean {
  return field !== undefined && (key === undefined || fits(childOf(field, key), deeper));
}

/** An index only orders the rows, so a large one costs nothing. Rows under other keys follow, as they were sent. */
const rank = (key: string): number => (/^\d{1,15}$/.test(key) ? Number(key) : Number.MAX_SAFE_INTEGER);

function valueOf({ own, inner }: Branch, field: Field): unknown {
  if (!field.item && inner.size === 0) return own.length > 1 ? own : own[0];
  const values = [...inner].map(
    ([key, branch]) => [key, valueOf(branch, childOf(field, key) as Field)] as const,
  );
  if (!field.item) return Object.assign(Object.create(null) as Values, Object.fromEntries(values));
  const rows = values.sort(([a], [b]) => rank(a) - rank(b)).map(([, value]) => value);
  return [...own.filter((value) => value !== ''), ...rows];
}

/** The lists and objects that `sent` spells with brackets. A name that the schema has as it stands is left alone. */
export function nested({ fields }: Shape, sent: Values): Values | undefined {
  let roots: Map<string, Branch> | undefined;
  for (const name in sent) {
    const [, root = '', inside] = (name.endsWith(']') && !fields.has(name) && bracketed.exec(name)) || [];
    const keys = inside?.split('][');
    if (!keys || !fits(fields.get(root), keys)) continue;
    if (keys.at(-1) === '') keys.pop();
    for (const [position, value] of [sent[name]].flat().entries()) {
      // In `rows[][name]`, the first value of each name goes to the first row, and so on.
      const path = keys.map((key) => key || `[${position}]`);
      const top = branchAt((roots ??= new Map()), root);
      path.reduce((branch, key) => branchAt(branch.inner, key), top).own.push(value);
    }
  }
  if (!roots) return undefined;
  const values = Object.create(null) as Values;
  for (const [name, branch] of roots) {
    if (Object.hasOwn(sent, name)) branch.own.unshift(...[sent[name]].flat());
    values[name] = valueOf(branch, fields.get(name) as Field);
  }
  return values;
}

export const isValues = (value: unknown): value is Values => isPlainObject(value);

/** What lies at a path inside lists and plain objects. */
export function valueAt(root: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce<unknown>(
    (value, key) =>
      (Array.isArray(value) || isValues(value)) && Object.hasOwn(value, key)
        ? Reflect.get(value, key)
        : undefined,
    root,
  );
}
