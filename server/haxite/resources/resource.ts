import { isDeepStrictEqual } from 'node:util';
import { del, get, patch, post, translate, Upload } from '../dispatch/index.js';
import type { Answer, Context, JsonAnswer } from '../dispatch/index.js';
import {
  Actor,
  definitionOfRecord,
  describeModel,
  fromJson,
  MissingRowError,
  NotAllowedError,
  policyOf,
  RowInUseError,
  toJson,
  transaction,
  Unreadable,
  ValidationError,
} from '../orm/index.js';
import type {
  AnyModel,
  DynamicRecord,
  FieldDescription,
  FieldErrors,
  FileCodec,
  Json,
  Of,
} from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { pageOf, type Listing } from './pages.js';
import { indexedFields, schemasOf, shownFields } from './schemas.js';

type Values = Record<string, unknown>;
type Handler<Value> = (c: Context, args: never) => Promise<Answer | JsonAnswer<Value>>;

/** The routes of a resource. */
export interface ResourceRoutes<R> {
  list: Handler<{ items: Json<R>[]; after: string | null }>;
  add: Handler<Json<R>>;
  get: Handler<Json<R>>;
  change: Handler<Json<R>>;
  delete: Handler<null>;
}

/** Beside its words, each error has its `reason`: the very error that the model gave. */
function invalid(c: Context, errors: FieldErrors): Answer {
  const fields = Object.entries(errors).map(
    ([name, reason]) => [name, { kind: 'invalid', message: translate(c, reason), reason }] as const,
  );
  return { kind: 'invalid', fields: Object.fromEntries(fields) };
}

async function writing(c: Context, write: () => Promise<Answer>): Promise<Answer> {
  try {
    return await transaction(write);
  } catch (error) {
    if (error instanceof ValidationError) return invalid(c, error.errors);
    if (error instanceof RowInUseError) return c.refuse(409, c.t.haxite.resource.inUse);
    if (error instanceof MissingRowError) return c.refuse(404);
    throw error;
  }
}

function keyOf(model: AnyModel): FieldDescription {
  const { name, key } = describeModel(model);
  const only = key.length === 1 && indexedFields(model).find((field) => field.name === key[0]);
  if (!policyOf(model))
    throw new SiteError(`resource(${name}) would give every row to everyone. Give ${name} a @policy.`);
  if (only) return only;
  throw new SiteError(`resource(${name}) needs a key of one field, which is not secret and not native().`);
}

/**
 * JSON routes for a model's list and rows, under its policy. Browser scripts can then `get`, `save` and `delete` it.
 *
 * @example posts = mount(resource(Post), '/api/posts');
 */
export function resource<R>(model: AnyModel & Of<R>): ResourceRoutes<R> {
  const key = keyOf(model);
  const [shown, indexed, schemas] = [shownFields(model), indexedFields(model), schemasOf(model, key.name)];
  const [row, options] = [`/:${key.name}`, { resource: model.table }];
  const writes = { ...options, fileFields: shown.some(({ file }) => file) ? fileFields : undefined };
  const recordIn = (args: Values): DynamicRecord => args[key.name] as DynamicRecord;

  /** No file is taken from a user who could not save it. */
  function fileFields(c: Context): (input: string) => FileCodec | undefined {
    const { add, fields } = new Actor(c.user).permissions(model);
    if (c.request.method === 'POST' && add === false)
      throw new NotAllowedError(`The policy of ${model.name} does not let this user add a row.`);
    return (input) => shown.find(({ name }) => name === input && fields?.has(name) !== false)?.file;
  }

  /** It starts from `toJSON`, by which a model may hide more. */
  function jsonOf(record: DynamicRecord): Values {
    const json = record.toJSON() as Values;
    const { fields, relations } = definitionOfRecord(record);
    for (const { name } of [...fields, ...relations.values()])
      if (!shown.some((field) => field.name === name)) delete json[name];
    return json;
  }

  const isAsStored = (record: DynamicRecord, name: string, json: unknown): boolean => {
    const field = shown.find((each) => each.name === name);
    return field !== undefined && isDeepStrictEqual(toJson(fromJson(field, json)), toJson(record[name]));
  };

  /** Nothing that was sent is dropped in silence. A whole row may be sent back, with its unchanged `id` and times. */
  function assign(c: Context, record: DynamicRecord, args: Values): DynamicRecord {
    const errors: FieldErrors = {};
    for (const [name, sent] of Object.entries(Object(c.request.body) as Values)) {
      const field = shown.find((each) => each.name === name);
      if (name === '$was' || (!record.isNew && isAsStored(record, name, sent))) continue;
      if (!field || field.builtIn || field.readOnly || (field.name === key.name && !record.isNew))
        errors[name] = { message: 'haxite.model.readOnly' };
      else if (sent instanceof Upload) {
        if (sent.value instanceof Unreadable) errors[name] = sent.value.error;
        else record[name] = sent.value;
      } else if (!field.file || sent !== '')
        record[name] = fromJson(field, args[name] ?? (sent === '' && field.nullable ? null : sent));
    }
    if (Object.keys(errors).length > 0) throw new ValidationError(model.name, errors);
    return record;
  }

  function isOvertaken(c: Context, record: DynamicRecord, args: Values): boolean {
    const { modified } = Object(c.request.body) as Values;
    const hasTimes = shown.some(({ name, builtIn }) => builtIn && name === 'modified');
    const seen = {
      ...(hasTimes && modified !== undefined && { modified }),
      ...(args['$was'] as Values | undefined),
    };
    return Object.entries(seen).some(([name, json]) => !isAsStored(record, name, json));
  }

  class Resource {
    @get('/', schemas.list, options)
    async list(c: Context, args: Values): Promise<Answer> {
      const { records, after } = await pageOf(
        c,
        new Actor(c.user).query(model),
        key,
        indexed,
        args as Listing,
      );
      return c.json({ items: records.map(jsonOf), after });
    }

    @post('/', schemas.add, writes)
    add(c: Context, args: Values): Promise<Answer> {
      return writing(c, async () => {
        const record = await assign(c, new Actor(c.user).newRecord(model), args).save();
        const id = encodeURIComponent(String(toJson(record[key.name])));
        c.reply.header('location', `${c.uri.replace(/\/?(\?.*)?$/s, '')}/${id}`);
        return c.json(jsonOf(record), { status: 201 });
      });
    }

    @get(row, schemas.get, options)
    get(c: Context, args: Values): Answer {
      return c.json(jsonOf(recordIn(args)));
    }

    @patch(row, schemas.change, writes)
    change(c: Context, args: Values): Promise<Answer> {
      return writing(c, async () => {
        const record = await new Actor(c.user).query(model).forUpdate().get(recordIn(args)[key.name]);
        if (!record) return c.refuse(404);
        if (isOvertaken(c, record, args)) return c.refuse(409, c.t.haxite.resource.conflict);
        return c.json(jsonOf(await assign(c, record, args).save()));
      });
    }

    @del(row, schemas.delete, options)
    delete(c: Context, args: Values): Promise<Answer> {
      return writing(c, async () => {
        await recordIn(args).delete();
        return c.send('', { status: 204 });
      });
    }
  }
  return new Resource() as never;
}
