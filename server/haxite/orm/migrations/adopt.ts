// Takes existing tables under migrations.
import { isDeepStrictEqual } from 'node:util';
import { SiteError } from '../../problems/problem.js';
import { didYouMean } from '../../problems/suggest.js';
import { hasTable, readCatalogTable } from '../catalog/catalog.js';
import type { CatalogColumn, CatalogTable } from '../catalog/types.js';
import type { Database, OpenDatabase } from '../database/database.js';
import { definitionOf } from '../models/define.js';
import type { AnyModel, FieldDefinition } from '../models/definition.js';
import { typeOfColumn } from '../pull/column-types.js';
import { schemaOfMigrations } from './branches.js';
import { readColumnDetails, type ColumnDetails } from './column-details.js';
import { conversionOf } from './conversion.js';
import { isCounter, tableOf } from './model-schema.js';
import { replay } from './replay.js';
import { allIndexes, indexesMissingFrom, sameIndex, tidyColumn, valueTypeOf } from './schema.js';
import type { Column, MigrationSet, SchemaStep } from './steps.js';
import { writeSteps } from './write.js';

/** A default as every database would write it, where there is such a way. */
function portable(sql: string): string {
  const bare = sql.replace(/^('(?:''|[^'])*')::[\w ."[\]]+$/, '$1');
  return /^\(?(now\(\)|current_timestamp(\(\d?\))?|datetime\('now'\))\)?$/i.test(bare)
    ? 'current_timestamp'
    : bare;
}

function originalOf(
  database: OpenDatabase,
  field: FieldDefinition,
  real: CatalogColumn,
  details?: ColumnDetails,
): Column['original'] {
  // A sequence belongs to its database, so a new one could not use such a default.
  const hasDefault = field.generated && details?.default && !/^(null$|nextval\()/i.test(details.default);
  const original = {
    // MariaDB can make a key of binary(16), but not of the blob that Haxite would choose.
    type:
      field.kind === 'opaque' || (field.kind === 'bytes' && real.type.includes('binary('))
        ? real.type
        : undefined,
    default: hasDefault ? portable(details.default ?? '') : undefined,
    computed: details?.computed ?? undefined,
  };
  return Object.values(original).some((each) => each !== undefined)
    ? { dialect: database.dialect, ...original }
    : undefined;
}

/** The model's column, less what the model asks for and the table lacks. The next migration then adds that. */
async function columnAsItIs(
  database: OpenDatabase,
  table: CatalogTable,
  real: CatalogColumn,
  wanted: Column,
): Promise<Column> {
  const { type } = await typeOfColumn(database, table, real);
  const { kind, length, precision, scale, values } = type;
  const isWhole = [kind, wanted.type].every((each) => each === 'integer' || each === 'bigint');
  const isChangeable = !isWhole && conversionOf(type, valueTypeOf(wanted)) !== 'impossible';
  const key = table.foreignKeys.find(({ columns }) => isDeepStrictEqual(columns, [real.name]));
  const rule =
    key?.onDelete === 'cascade' || (key?.onDelete === 'set null' && real.nullable)
      ? key.onDelete
      : 'restrict';
  return {
    ...wanted,
    ...(isChangeable && { type: kind as Column['type'], length, precision, scale, values }),
    default: real.generated && (!isChangeable || kind === wanted.type) ? wanted.default : undefined,
    nullable: real.nullable,
    unique:
      wanted.unique &&
      table.indexes.some((index) => sameIndex(index, { columns: [real.name], unique: true })),
    index: wanted.index && table.indexes.some(({ columns }) => columns[0] === real.name),
    references: key && wanted.references && { ...wanted.references, onDelete: rule },
  };
}

async function stepFor(database: OpenDatabase, model: AnyModel, notes: string[]): Promise<SchemaStep> {
  const definition = definitionOf(model);
  const wanted = tableOf(definition);
  const { name } = wanted;
  const table = await readCatalogTable(database, name);
  const details = await readColumnDetails(database, name);
  const columns = new Map<string, Column>();
  for (const real of table.columns) {
    const field = definition.fields.find(({ column }) => column === real.name);
    const column = wanted.columns.get(real.name);
    if (!field || !column) {
      notes.push(`${name}.${real.name} has no field, so a new database will not have it.`);
      continue;
    }
    const original = originalOf(
      database,
      field,
      real,
      details.find((each) => each.name === real.name),
    );
    const counts = isCounter(definition, field) && real.generated && !original;
    columns.set(
      real.name,
      counts
        ? { type: 'id' }
        : tidyColumn({ ...(await columnAsItIs(database, table, real, column)), original }),
    );
  }
  const indexes = wanted.indexes.filter((index) => table.indexes.some((other) => sameIndex(index, other)));
  const stated = allIndexes({ ...wanted, columns, indexes });
  for (const index of indexesMissingFrom(
    stated,
    table.indexes.filter(({ primary, columns }) => !primary && columns.length > 1),
  ))
    notes.push(
      `The model of ${name} does not state the index on (${index.columns.join(', ')}), so a new database will not have it.`,
    );
  return {
    createTable: name,
    adopt: true,
    columns: Object.fromEntries(columns),
    ...(wanted.primaryKey.length > 0 && { primaryKey: wanted.primaryKey }),
    ...(indexes.length > 0 && { indexes }),
  };
}

export interface AdoptionRequest {
  folder: string;
  /** With none, every table whose model is `managed: false`. */
  tables: readonly string[];
  models: readonly AnyModel[];
  sets: readonly MigrationSet[];
}

/** Writes a migration that describes existing tables as they are. It only reads the database. */
export async function writeAdoption(
  database: Database,
  { folder, tables: named, models, sets }: AdoptionRequest,
): Promise<{ file: string; tables: string[]; notes: string[] }> {
  const open = database as OpenDatabase;
  const schema = schemaOfMigrations(sets);
  const tables = [...new Set(named)];
  for (const model of named.length === 0 ? models : [])
    if (
      definitionOf(model).options.managed === false &&
      !schema.has(model.table) &&
      (await hasTable(open, model.table))
    )
      tables.push(model.table);
  if (tables.length === 0)
    throw new SiteError('No table is left to adopt. "haxite db pull" writes the models of existing tables.');
  const steps: SchemaStep[] = [];
  const notes: string[] = [];
  for (const table of tables) {
    const model = models.find((each) => each.table === table);
    const hint = didYouMean(
      table,
      models.map((each) => each.table),
    );
    if (!model) throw new SiteError(`No model has the table "${table}".${hint} "haxite db pull" writes one.`);
    if (schema.has(table))
      throw new SiteError(
        `A migration already creates the table "${table}". If no database has applied it, delete it first.`,
      );
    if (!(await hasTable(open, table)))
      throw new SiteError(
        `The database at DATABASE_URL has no table "${table}". A view, or a table of another schema, cannot be adopted.`,
      );
    steps.push(await stepFor(open, model, notes));
  }
  const name = tables.length === 1 ? `adopt-${tables[0]?.replace(/[^\p{L}\p{N}]+/gu, '-')}` : 'adopt-tables';
  replay(schema, name, steps);
  return { file: writeSteps({ folder, name, sets }, steps), tables, notes };
}
