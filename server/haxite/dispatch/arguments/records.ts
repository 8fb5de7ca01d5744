import { toJson, type DynamicRecord } from '../../orm/index.js';
import type { KeyUse } from './convert.js';
import type { Source } from './json-schema.js';

/** How a record's key is spelt in a form. */
export const keyText = (key: unknown): string => String(toJson(key));

/** Replaces keys by their records, with one query for each source. Gives the paths of those that have none. */
export async function findRecords(uses: readonly KeyUse[], context: unknown): Promise<string[]> {
  const missing: string[] = [];
  const found = new Map<Source, Map<string, DynamicRecord>>();
  const keyOf = ({ holder, at }: KeyUse): unknown => Reflect.get(holder, at);
  for (const source of new Set(uses.map((use) => use.source))) {
    const { name } = source.key;
    const keys = new Set(uses.filter((use) => use.source === source).map(keyOf));
    const records = await source.query(context as never).where(name, 'in', [...keys]);
    await source.require?.(context as never, records);
    found.set(source, new Map(records.map((record) => [keyText(record[name]), record])));
  }
  for (const use of uses) {
    const record = found.get(use.source)?.get(keyText(keyOf(use)));
    if (record) Reflect.set(use.holder, use.at, record);
    else if (Reflect.deleteProperty(use.holder, use.at)) missing.push(use.path);
  }
  return missing;
}
