// A form's schema, from chosen fields of a model.
import { z } from 'zod';
import { Actor, checkField, definitionOf, describeModel, initialValue, transaction } from '../orm/index.js';
import type {
  AnyModel,
  DynamicRecord,
  FieldDefinition,
  PolicyUser,
  RelationDefinition,
} from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import { fileSchema } from './file-field.js';
import type { Choice, FieldSettings, ModelForm } from './model-form-types.js';
import { recordOf, type RecordOptions } from './record-of.js';
import { createRecord, saveRecord, shownName, type Plan } from './save-form.js';
import { translatedSchema } from './translated-field.js';

type Settings = FieldSettings &
  Pick<RecordOptions<never>, 'query'> & { recordLabel?: (record: never) => string };
type Chosen = readonly (string | Record<string, Settings | Chosen | undefined>)[];

/** The type of a field's values. Its limits only inform the control, since the model's own check enforces them. */
function plainSchema({ kind, length, min, max, values, file }: FieldDefinition): z.ZodType {
  if (file) return fileSchema(file);
  if (kind === 'integer') return z.int().meta({ minimum: min, maximum: max });
  if (kind === 'bigint') return z.bigint();
  if (kind === 'float') return z.number();
  if (kind === 'decimal') return z.string().meta({ control: 'decimal' });
  if (kind === 'boolean') return z.boolean();
  if (kind === 'date') return z.iso.date();
  if (kind === 'timestamp') return z.date();
  if (kind === 'enum') return z.enum(values ?? []);
  if (kind === 'json') return z.unknown().meta({ control: 'json' });
  if (kind === 'bytes') return z.file().transform(async (file) => new Uint8Array(await file.arrayBuffer()));
  return z
    .string()
    .meta({ plainLineEnds: true, maxLength: length, ...(kind === 'text' && { isLong: true }) });
}

function fieldSchema(field: FieldDefinition, settings: FieldSettings): z.ZodType {
  const plain = plainSchema(field);
  if (field.translated) return translatedSchema(field, plain, settings);
  const checked = plain.superRefine((value, context) => {
    const error = checkField(field, value);
    if (error) context.addIssue({ code: 'custom', message: error.message, params: { textArgs: error.args } });
  });
  // A form cannot show a secret or a file, so one that is left empty stays as it is.
  if (field.kind === 'bytes') return checked.optional().meta({ ...settings });
  if (field.file) {
    const described = checked.meta({ ...plain.meta(), ...settings });
    return (field.nullable ? described.nullable() : described).optional();
  }
  if (field.secret) {
    // A checkbox cannot be left empty.
    const control = field.kind === 'boolean' ? { control: 'select' } : { autocomplete: 'new-password' };
    return checked.meta({ ...plain.meta(), format: 'password', ...control, ...settings }).optional();
  }
  const initial = field.default === undefined ? undefined : (): unknown => initialValue(field);
  const described = checked.meta({
    ...plain.meta(),
    fromModel: true,
    initial,
    whenEmpty: initial,
    ...settings,
  });
  if (field.nullable) return described.nullable().optional();
  return initial || field.generated ? described.optional() : described;
}

function relationSchema(model: AnyModel, relation: RelationDefinition, given: Settings): z.ZodType {
  const { query, recordLabel: label, ...settings } = given;
  const record = recordOf(relation.target, { by: relation.targetField, query, label } as never);
  if (relation.kind === 'manyToMany') return z.array(record).meta(settings).optional();
  const described = record.meta({ ...record.meta(), ...settings });
  return definitionOf(model).fieldsByName.get(relation.field)?.nullable
    ? described.nullable().optional()
    : described;
}

function derive(model: AnyModel, chosen: Chosen): { shape: Record<string, z.ZodType>; plan: Plan } {
  const { name: modelName, fieldsByName, relations, options } = definitionOf(model);
  const { labels = {} } = (options as { admin?: { labels?: Record<string, string> } }).admin ?? {};
  const builtIn = describeModel(model)
    .fields.filter((field) => field.builtIn)
    .map(({ name }) => name);
  const shape: Record<string, z.ZodType> = {};
  const plan: Plan = { model, own: [], links: [], children: [] };

  for (const [name, given] of chosen.flatMap((each) =>
    Object.entries(typeof each === 'string' ? { [each]: {} } : each),
  )) {
    const refuse = (reason: string): never => {
      throw new SiteError(`formOf(${modelName}) names "${name}", ${reason}`);
    };
    const [field, relation] = [fieldsByName.get(name), relations.get(name)];
    const label = Object.hasOwn(labels, name) ? { label: labels[name] } : {};
    const settings = { ...label, ...(given as Settings) };
    if (relation?.kind === 'hasMany') {
      if (!Array.isArray(given)) refuse(`which needs the fields of its rows, as in { ${name}: ['name'] }.`);
      const rows = derive(relation.target, given as Chosen);
      const [key, second] = definitionOf(relation.target).key;
      const chosenFields = rows.plan.own.map(
        (each) => definitionOf(relation.target).relations.get(each)?.field ?? each,
      );
      if (!key || second || chosenFields.includes(key.name))
        return refuse('whose rows need a key of one field that is not chosen.');
      if (chosenFields.includes(relation.targetField)) refuse('whose rows cannot choose their own parent.');
      const hidden = { control: 'hidden', automatic: true };
      const row = z.object({ [key.name]: plainSchema(key).meta(hidden).optional(), ...rows.shape });
      shape[name] = z
        .array(row)
        .meta({ ...label, children: { key: key.name, shownIn: shownName(name) } })
        .optional();
      shape[shownName(name)] = z.string().meta(hidden).optional();
      plan.children.push({ relation, key: key.name, plan: rows.plan });
    } else if (relation) {
      if (relation.kind === 'hasOne') refuse('which is a hasOne. Give it a form of its own.');
      shape[name] = relationSchema(model, relation, settings);
      plan[relation.kind === 'manyToMany' ? 'links' : 'own'].push(name);
    } else if (!field) {
      refuse(`which it does not have.${didYouMean(name, [...fieldsByName.keys(), ...relations.keys()])}`);
    } else {
      if (field.readOnly || builtIn.includes(name)) refuse('which people cannot write.');
      shape[name] = fieldSchema(field, settings);
      plan.own.push(name);
    }
  }
  return { shape, plan };
}

/**
 * The schema of a form for chosen fields of a model, with their rules. Its `create` and `update` save those alone.
 *
 * @example const EventForm = formOf(Event, ['title', 'venue', { tickets: ['name', 'price'] }]);
 */
export function formOf<R, const Chosen extends Choice<R>>(
  model: AnyModel & { prototype: R },
  chosen: readonly Chosen[],
): ModelForm<R, Chosen>;
export function formOf(model: AnyModel, chosen: readonly unknown[]): unknown {
  const { shape, plan } = derive(model, chosen as Chosen);
  return Object.assign(z.object(shape), {
    create: (values: object, rest: object = {}) => transaction(() => createRecord(plan, values, rest)),
    createAs: (user: PolicyUser, values: object, rest: object = {}) =>
      transaction(() => createRecord(plan, values, rest, new Actor(user))),
    update: (record: DynamicRecord, values: object) => transaction(() => saveRecord(plan, record, values)),
  });
}
