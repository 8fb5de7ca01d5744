// The file fields of a site's models, and which files their rows hold.
import { sql } from 'kysely';
import { Actor, definitionOf, policyOf, Verbatim } from '../orm/index.js';
import type { AnyModel, Database, FieldDefinition } from '../orm/index.js';
import type { SiteUser } from '../sessions/index.js';
import { FileRules } from './rules.js';

export interface Holder {
  /** `table.column` */
  name: string;
  model: AnyModel;
  field: FieldDefinition;
  rules: FileRules;
}

export function holdersIn(models: readonly AnyModel[]): Holder[] {
  return models.flatMap((model) =>
    definitionOf(model).fields.flatMap((field) =>
      field.file instanceof FileRules
        ? { name: `${model.table}.${field.column}`, model, field, rules: field.file }
        : [],
    ),
  );
}

/** Those of `values` that some row has in this field. */
export async function heldBy(
  database: Database,
  { model, field }: Holder,
  values: string[],
): Promise<string[]> {
  if (values.length === 0) return [];
  const column = sql.id(field.column);
  const { rows } = await sql<{ held: string }>`
    select distinct ${column} as held from ${sql.id(model.table)} where ${column} in (${sql.join(values)})
  `.execute(database.kysely);
  return rows.map(({ held }) => held);
}

/** With no policy to ask, a model's files are for those who could see its rows in the database manager. */
function managesRows(user: SiteUser | null, model: AnyModel): boolean {
  const { admin } = definitionOf(model).options as { admin?: { level?: number } };
  return user !== null && user.level >= (admin?.level ?? 10);
}

/** Whether a row has `value` in this field, and the user may download it from there. */
export async function offers(
  database: Database,
  holder: Holder,
  value: string,
  user: SiteUser | null,
): Promise<boolean> {
  const { model, field, rules } = holder;
  if (field.secret) return false;
  if (rules.isPublic) return (await heldBy(database, holder, [value])).length > 0;
  if (!policyOf(model) && !managesRows(user, model)) return false;
  return new Actor(user).query(model).where(field.name, '=', new Verbatim(value)).exists();
}
