import type { Query } from '../queries/types.js';
import type { RelationDefinition } from './definition.js';
import { engine, type LinkChange } from './engine.js';
import { definitionOfRecord, modelOf, Tracked, type Row } from './state.js';

/** The records linked to one record. Once loaded by `with`, it is also an array of them. */
export interface Links<R> extends AsyncIterable<R> {
  /** Links records, saving any that are new. A link that exists is left alone. */
  add(...records: R[]): Promise<void>;
  /** Unlinks records, without deleting them. */
  remove(...records: R[]): Promise<void>;
  /** Makes these the only linked records. */
  set(records: readonly R[]): Promise<void>;
  clear(): Promise<void>;
  count(): Promise<number>;
  /** Queries the linked records. */
  query(): Query<R>;
}

export function notLoaded(record: object, name: string): Error {
  const model = definitionOfRecord(record).name;
  return new Error(
    `${model}.${name} was not loaded. Add .with('${name}') to the query, or await record.load('${name}').`,
  );
}

export function requireTarget(owner: object, { name, target }: RelationDefinition, value: unknown): Row {
  if (value instanceof Tracked && modelOf(value).table === target.table) return value as object as Row;
  throw new TypeError(`${definitionOfRecord(owner).name}.${name} takes ${target.name} records.`);
}

function changed(list: readonly Row[], change: LinkChange, records: Row[], key: string): Row[] {
  const identify = (record: Row): unknown => record[key] ?? record;
  const result = new Map((change === 'set' ? [] : list).map((record) => [identify(record), record]));
  for (const record of records) {
    if (change === 'remove') result.delete(identify(record));
    else if (!result.has(identify(record))) result.set(identify(record), record);
  }
  return [...result.values()];
}

/** Keeps links for a new record's first save. */
export function queueLinks(
  owner: Row,
  relation: RelationDefinition,
  change: LinkChange,
  records: readonly unknown[],
): void {
  const { unsavedLinks, related } = Tracked.state(owner);
  const targets = records.map((record) => requireTarget(owner, relation, record));
  const list = changed(unsavedLinks.get(relation.name) ?? [], change, targets, relation.targetField);
  unsavedLinks.set(relation.name, list);
  related.set(relation.name, list);
}

function operations(owner: Row, relation: RelationDefinition): Links<Row> {
  const { related, unsavedLinks } = Tracked.state(owner);
  const waiting = (): Row[] | undefined =>
    Tracked.stored(owner) ? undefined : (unsavedLinks.get(relation.name) ?? []);
  const query = (): Query<Row> => engine().linked(owner, relation) as unknown as Query<Row>;

  async function apply(change: LinkChange, records: readonly Row[]): Promise<void> {
    if (waiting()) return queueLinks(owner, relation, change, records);
    const targets = records.map((record) => requireTarget(owner, relation, record));
    await engine().changeLinks(owner, relation, change, targets);
    const loaded = related.get(relation.name) as Row[] | undefined;
    if (loaded) related.set(relation.name, changed(loaded, change, targets, relation.targetField));
  }

  return {
    add: (...records) => apply('add', records),
    remove: (...records) => apply('remove', records),
    set: (records) => apply('set', records),
    clear: () => apply('set', []),
    count: async () => waiting()?.length ?? query().count(),
    query,
    async *[Symbol.asyncIterator]() {
      yield* waiting() ?? query();
    },
  };
}

/** What reading a many-to-many relation gives. */
export function linksOf(owner: Row, relation: RelationDefinition): Links<Row> {
  const links = operations(owner, relation);
  const loaded = Tracked.state(owner).related.get(relation.name) as Row[] | undefined;
  if (loaded) {
    const list = [...loaded];
    for (const key of Reflect.ownKeys(links))
      Object.defineProperty(list, key, { value: Reflect.get(links, key) });
    return list as Row[] & Links<Row>;
  }
  const refuse = (): never => {
    throw notLoaded(owner, relation.name);
  };
  return Object.defineProperties(links, { length: { get: refuse }, [Symbol.iterator]: { value: refuse } });
}
