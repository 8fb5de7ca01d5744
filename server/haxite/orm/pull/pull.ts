import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listOthers, listTables, listViews, readCatalogTable } from '../catalog/catalog.js';
import type { Database, OpenDatabase } from '../database/database.js';
import { tablesWithoutTransactions } from '../database/mysql-engines.js';
import { schemaOfMigrations } from '../migrations/branches.js';
import { migrationStatus } from '../migrations/status.js';
import { quoteName } from '../database/literals.js';
import type { MigrationSet } from '../migrations/steps.js';
import { declarationOf, type AnyModel } from '../models/definition.js';
import { tablesInTheWay } from './in-the-way.js';
import { freeName, kebabCase, pascalCase, singular } from './names.js';
import { planModel, planRelations, type PlannedModel } from './plan.js';
import { printModel } from './print.js';

export interface PullRequest {
  folder: string;
  /** The models and migrations that the site has already. */
  models: readonly AnyModel[];
  sets: readonly MigrationSet[];
  /** Overwrites the files of models that were pulled before. */
  force?: boolean;
}

export interface Pulled {
  /** `kept`: the file exists and differs, so it was left as it is. */
  files: { file: string; table: string; outcome: 'written' | 'unchanged' | 'kept' }[];
  notes: string[];
}

async function notesOnOthers(database: OpenDatabase): Promise<string[]> {
  const others = await listOthers(database);
  return [...new Set(others.map(({ place }) => place))].map((schema) => {
    const names = others.filter(({ place }) => place === schema).map(({ name }) => name);
    if (schema === null) return `Left out, as virtual or foreign tables: ${names.join(', ')}.`;
    const list = names.map((name) => `${schema}.${name}`).join(', ');
    return `Left out, as models read only the site's own schema: ${list}. A view of such a table, made in the site's schema, can be pulled.`;
  });
}

/** Says why a view cannot be read, as when a table that it names is gone. */
async function faultOfView(database: OpenDatabase, view: string): Promise<string | undefined> {
  try {
    await database.rows(`select * from ${quoteName(database.dialect, view)} limit 0`);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

/** The tables that no migration made. */
async function foreignTables(database: OpenDatabase, sets: readonly MigrationSet[]): Promise<string[]> {
  const begun = (await migrationStatus(database, sets)).filter(({ state }) => state !== 'pending');
  const applied = sets.map(({ source, migrations }) => ({
    source,
    migrations: migrations.filter(({ name }) =>
      begun.some((entry) => entry.source === source && entry.name === name),
    ),
  }));
  const made = schemaOfMigrations(applied);
  const planned = schemaOfMigrations(sets);
  const tables = (await listTables(database)).filter(
    (name) => !made.has(name) && !planned.get(name)?.adopted && !name.startsWith('haxite_'),
  );
  const wanted = [...planned.keys()].map((name) => name.toLowerCase());
  const clashes = tables.filter((name) => wanted.includes(name.toLowerCase()));
  if (clashes.length > 0) throw tablesInTheWay(clashes, sets);
  return tables;
}

/** Writes a model for each view, and each table that no migration made. It only reads the database. */
export async function pullModels(
  database: Database,
  { folder, models, sets, force }: PullRequest,
): Promise<Pulled> {
  const open = database as OpenDatabase;
  const fileOf = (name: string): string => join(folder, `${kebabCase(name)}.ts`);
  const notes: string[] = [];
  const planned: PlannedModel[] = [];
  const views = await listViews(open);
  for (const table of [...(await foreignTables(open, sets)), ...views]) {
    const isView = views.includes(table);
    const fault = isView && (await faultOfView(open, table));
    if (fault) {
      notes.push(`The view ${table} was left out, as it cannot be read: ${fault}`);
      continue;
    }
    const existing = models.find((model) => model.table === table);
    if (
      existing &&
      (declarationOf(existing).options.managed !== false || !existsSync(fileOf(existing.name)))
    ) {
      notes.push(`${table} was skipped: it has the model ${existing.name} already.`);
      continue;
    }
    const stem = singular(pascalCase(table, 'Table'));
    const isTaken = (name: string): boolean =>
      existsSync(fileOf(name)) ||
      [...models, ...planned].some((model) => fileOf(model.name) === fileOf(name));
    const name = existing?.name ?? freeName([stem, `${stem}Record`], isTaken);
    planned.push(await planModel(open, await readCatalogTable(open, table), { name, isView }, notes));
  }
  planRelations(planned, notes);
  for (const { name, engine } of await tablesWithoutTransactions(open))
    notes.push(
      `${name} is stored by ${engine}, which has no transactions, so the admin cannot import into it.`,
    );
  notes.push(...(await notesOnOthers(open)));

  mkdirSync(folder, { recursive: true });
  const files = planned.map((model): Pulled['files'][number] => {
    const [file, table, source] = [fileOf(model.name), model.table.name, printModel(model)];
    const old = existsSync(file) ? readFileSync(file, 'utf8') : undefined;
    if (old === source) return { file, table, outcome: 'unchanged' };
    if (old !== undefined && !force) return { file, table, outcome: 'kept' };
    writeFileSync(file, source);
    return { file, table, outcome: 'written' };
  });
  return { files, notes };
}
