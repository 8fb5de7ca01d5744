// Runs in browsers: has models read and write through their resources.
import { browserRoutes, request, RequestError } from '../assets/call.js';
import {
  ConflictError,
  MissingRowError,
  NotAllowedError,
  RowInUseError,
  ValidationError,
} from '../orm/errors.js';
import type { FieldError } from '../orm/errors.js';
import { initialValue } from '../orm/fields/field.js';
import { fromJson, toJson } from '../orm/fields/json.js';
import { encode } from '../orm/fields/stored.js';
import { definitionOf } from '../orm/models/define.js';
import type { AnyModel } from '../orm/models/definition.js';
import { installRemote } from '../orm/models/engine.js';
import { blank, construct, modelOf, Tracked, type Row } from '../orm/models/state.js';

function modelError(model: AnyModel, method: string, cause: RequestError): Error {
  const { status, message, fields } = cause;
  if (status === 401 || status === 403) return new NotAllowedError(message, { cause });
  if (status === 404) return new MissingRowError(message, { cause });
  if (status === 409) return new (method === 'DELETE' ? RowInUseError : ConflictError)(message, { cause });
  if (status !== 422) return cause;
  const errors = Object.entries<{ message: string; reason?: FieldError }>(fields).map(
    ([name, { message: said, reason }]) => [name, reason ?? { message: said }] as const,
  );
  return new ValidationError(definitionOf(model).name, Object.fromEntries(errors), { cause });
}

/** `key` is undefined for the route that adds a row. */
async function send(model: AnyModel, method: string, key: unknown, values: Row = {}): Promise<Row> {
  const { name, table } = definitionOf(model);
  const ownName = definitionOf(model).key[0]?.name ?? '';
  const route = browserRoutes().find(
    (each) =>
      each.resource === table &&
      each.method === method &&
      each.pathParams.length === (key === undefined ? 0 : 1),
  );
  if (!route)
    throw new TypeError(`The server has no resource for ${name}. Mount one: mount(resource(${name})).`);
  const args = key === undefined ? values : { ...values, [ownName]: toJson(key) };
  try {
    return (await request(route, args)) as Row;
  } catch (error) {
    throw error instanceof RequestError ? modelError(model, method, error) : error;
  }
}

/** Gives a record the server's values. A field that was edited while the request ran keeps its edit. */
function receive(record: Row, json: Row, sent?: Row): Row {
  const { fields } = definitionOf(modelOf(record));
  const now = jsonOf(record);
  const stored = fields.map((field) => {
    const value = fromJson(field, structuredClone(json[field.name]));
    if (field.secret) delete record[field.name];
    else if (!sent || isSame(now[field.name], sent[field.name])) record[field.name] = value;
    return value === undefined ? null : encode(field, value);
  });
  Tracked.store(record, stored);
  Tracked.state(record).source = json;
  return record;
}

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

function jsonOf(record: Row): Row {
  const { fields } = definitionOf(modelOf(record));
  return Object.fromEntries(fields.map(({ name }) => [name, structuredClone(toJson(record[name]))]));
}

function keyOf(record: Row): unknown {
  return Tracked.state(record).source?.[definitionOf(modelOf(record)).key[0]?.name ?? ''];
}

async function save(record: Row): Promise<void> {
  const model = modelOf(record);
  const { fields, options } = definitionOf(model);
  const { source = {}, drawn = {}, unsavedLinks, unsavedParents, unsavedChildren } = Tracked.state(record);
  if (unsavedLinks.size + unsavedParents.size > 0 || unsavedChildren)
    throw new TypeError(
      `In a browser, a ${model.name} is saved without links or children, and after its parents.`,
    );
  const [key, now] = [keyOf(record), jsonOf(record)];
  // The server gives a new record its defaults, which may be of fields that this user cannot write.
  const changed = fields
    .filter((field) => {
      const before =
        key === undefined ? toJson(drawn[field.name] ?? initialValue(field)) : source[field.name];
      return now[field.name] !== undefined && !isSame(now[field.name], before);
    })
    .map(({ name }) => name);
  const pick = (from: Row, names: string[]): Row =>
    Object.fromEntries(names.map((name) => [name, from[name]]));
  if (key === undefined) return void receive(record, await send(model, 'POST', key, pick(now, changed)), now);
  if (!isSame(now[definitionOf(model).key[0]?.name ?? ''], key))
    throw new TypeError(`In a browser, the key of a ${model.name} cannot be changed.`);
  if (changed.length === 0) return;
  const was = pick(source, options.timestamps === false ? changed : [...changed, 'modified']);
  receive(record, await send(model, 'PATCH', key, { ...pick(now, changed), $was: was }), now);
}

/** The write of each record that is under way, so that a double click adds one row. */
const writes = new WeakMap<Row, Promise<void>>();

function inTurn(record: Row, write: () => Promise<void>): Promise<void> {
  const next = writes.get(record)?.then(write, write) ?? write();
  writes.set(record, next);
  return next;
}

installRemote({
  async get(model, key) {
    try {
      return key == null || key === ''
        ? null
        : receive(construct(model, blank), await send(model, 'GET', key));
    } catch (error) {
      if (error instanceof MissingRowError) return null;
      throw error;
    }
  },
  save: (record) => inTurn(record, () => save(record)),
  delete: (record) =>
    inTurn(record, async () => {
      await send(modelOf(record), 'DELETE', keyOf(record) ?? '');
      Tracked.state(record).deleted = true;
    }),
});
