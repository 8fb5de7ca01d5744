import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listTables, readCatalogTable } from '../catalog/catalog.js';
import type { Database, OpenDatabase } from '../database/database.js';
import { schemaOfMigrations } from '../migrations/branches.js';
import { migrationStatus } from '../migrations/status.js';
import { tableInTheWay } from '../migrations/statements.js';
import type { MigrationSet } from '../migrations/steps.js';
import { declarationOf, type AnyModel } from '../models/definition.js';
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
  const tables = (await listTables(database)).filter(
    (name) => !made.has(name) && !name.startsWith('haxite_'),
  );
  const wanted = [...schemaOfMigrations(sets).keys()].map((name) => name.toLowerCase());
  const clash = tables.find((name) => wanted.includes(name.toLowerCase()));
  if (clash !== undefined) throw tableInTheWay(clash);
  return tables;
}

/** Writes a model for each table that no migration made. It only reads the database. */
export async function pullModels(
  database: Database,
  { folder, models, sets, force }: PullRequest,
): Promise<Pulled> {
  const open = database as OpenDatabase;
  const fileOf = (name: string): string => join(folder, `${kebabCase(name)}.ts`);
  const notes: string[] = [];
  const planned: PlannedModel[] = [];
  for (const table of await foreignTables(open, sets)) {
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
    planned.push(await planModel(open, await readCatalogTable(open, table), name, notes));
  }
  planRelations(planned, notes);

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
