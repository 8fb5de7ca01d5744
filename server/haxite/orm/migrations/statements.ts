import { isDeepStrictEqual } from 'node:util';
import { SiteError } from '../../problems/problem.js';
import { hasTable, listTables, readCatalogTable, readColumns } from '../catalog/catalog.js';
import type { OpenDatabase } from '../database/database.js';
import { literal } from '../database/literals.js';
import { alterMysql, alterPostgres } from './alter-server.js';
import { alterSqlite } from './alter-sqlite.js';
import { protectValues, type Alteration } from './alteration.js';
import { Ddl } from './ddl.js';
import { fillEach } from './fill.js';
import { allIndexes, tidyColumn, withColumn, type Schema, type TableSchema } from './schema.js';
import type { Column, SchemaStep } from './steps.js';

export function creationStatements(ddl: Ddl, table: TableSchema): string[] {
  const indexes = ddl.dialect === 'mysql' ? [] : allIndexes(table);
  return [ddl.createTable(table), ...indexes.map((index) => ddl.createIndex(table, index))];
}

function tableInTheWay(name: string): SiteError {
  return new SiteError(
    `The database already has a table "${name}" that no migration made, and a migration needs that name. ` +
      `If the model is meant for that table, delete the migration and run "haxite db adopt ${name}". If not, ` +
      `rename it (alter table ${name} rename to old_${name}); "haxite db pull" can then write a model for it. ` +
      'To keep the table and give up the model, run "haxite db pull", which says what to delete.',
  );
}

/** Takes a database from one side of a step to the other. */
export class StepRunner {
  /** The changes that it has made to tables. */
  readonly sent: string[] = [];
  readonly #ddl: Ddl;

  constructor(private readonly database: OpenDatabase) {
    this.#ddl = new Ddl(database.dialect);
  }

  async #send(statements: readonly string[]): Promise<void> {
    for (const statement of statements) {
      await this.database.rows(statement);
      this.sent.push(statement);
    }
  }

  async #alter(before: TableSchema, after: TableSchema, fill?: unknown, protect = true): Promise<void> {
    const { database } = this;
    const names = [...before.columns.keys(), ...after.columns.keys()];
    const name = names.find((each) => !isDeepStrictEqual(before.columns.get(each), after.columns.get(each)));
    const to = after.columns.get(name ?? '');
    const column =
      name === undefined
        ? undefined
        : { name, from: before.columns.get(name), to, fill: fill ?? to?.default };
    if (column && to && typeof fill === 'function')
      return this.#alterFilling(before, after, [column.name, to], fill as () => unknown);
    const actual = await readCatalogTable(database, before.name);
    const alteration: Alteration = { database, ddl: this.#ddl, before, after, actual, column };
    if (protect) await protectValues(alteration);
    const write = { sqlite: alterSqlite, postgres: alterPostgres, mysql: alterMysql }[database.dialect];
    await this.#send(await write(alteration));
  }

  /** The column first allows null, and takes its constraints once each row has its value. */
  async #alterFilling(
    before: TableSchema,
    after: TableSchema,
    [name, to]: [string, Column],
    make: () => unknown,
  ): Promise<void> {
    const from = before.columns.get(name);
    if (from && (!from.nullable || to.nullable)) return this.#alter(before, after);
    const loose = withColumn(after, name, tidyColumn({ ...to, nullable: true, default: undefined }));
    await this.#alter(before, loose);
    try {
      await fillEach(this.database, loose, [name, to], make);
      await this.#alter(loose, after);
    } catch (error) {
      if (this.database.dialect !== 'mysql') throw error;
      // MariaDB would keep the first half, and the step could then not be tried again.
      await this.database.rows('rollback');
      await this.#alter(loose, before);
      this.sent.length = 0;
      throw error;
    }
  }

  /** MariaDB wants a new foreign key to have just the type of its parent, which in an existing table is often `int`. */
  async #withParentTypes(before: TableSchema | undefined, after: TableSchema): Promise<TableSchema> {
    for (const [name, column] of this.database.dialect === 'mysql' ? after.columns : []) {
      const { references } = column;
      if (!references || before?.columns.has(name)) continue;
      const parent = (await readColumns(this.database, references.table)).find(
        (each) => each.name === references.column,
      );
      if (parent && /^[a-z]*int\(/.test(parent.type))
        after = withColumn(after, name, {
          ...column,
          original: { ...column.original, dialect: 'mysql', type: parent.type },
        });
    }
    return after;
  }

  /** Makes an adopted table where it is absent. A foreign key waits until both of its tables exist. */
  async #adopt(table: TableSchema, schema: Schema): Promise<void> {
    const { database } = this;
    if (await hasTable(database, table.name)) {
      const { columns } = await readCatalogTable(database, table.name);
      const lacking = [...table.columns.keys()].find((name) => !columns.some((each) => each.name === name));
      if (lacking === undefined) return;
      throw new SiteError(
        `The table "${table.name}" here has no column "${lacking}", which it had where it was adopted. Add the column by hand first.`,
      );
    }
    const unlinked = (column: Column): Column => tidyColumn({ ...column, references: undefined });
    const present = [table.name, ...(await listTables(database))];
    const columns = [...table.columns].map(([name, column]): [string, Column] => [
      name,
      column.references && !present.includes(column.references.table) ? unlinked(column) : column,
    ]);
    await this.#send(creationStatements(this.#ddl, { ...table, columns: new Map(columns) }));
    for (const child of schema.values())
      for (const [name, column] of child.columns)
        if (child.adopted && column.references?.table === table.name)
          await this.#alter(withColumn(child, name, unlinked(column)), child);
  }

  /** Goes forwards, or back when `undo` is set. `schemas` are those before and after the step. */
  async run(step: SchemaStep, schemas: [Schema, Schema], undo: boolean): Promise<void> {
    const ddl = this.#ddl;
    const directed = <T>(from: T, to: T): [T, T] => (undo ? [to, from] : [from, to]);
    if ('renameTable' in step) {
      const [from, to] = directed(step.renameTable, step.to);
      return this.#send([`alter table ${ddl.name(from)} rename to ${ddl.name(to)}`]);
    }
    if ('renameColumn' in step) {
      const [from, to] = directed(step.renameColumn, step.to);
      return this.#send([
        `alter table ${ddl.name(step.table)} rename column ${ddl.name(from)} to ${ddl.name(to)}`,
      ]);
    }
    const name = 'createTable' in step ? step.createTable : 'dropTable' in step ? step.dropTable : step.table;
    const [before, planned] = directed(schemas[0].get(name), schemas[1].get(name));
    if ('createTable' in step && step.adopt) return planned && this.#adopt(planned, schemas[0]);
    if (!planned) return this.#send([`drop table ${ddl.name(name)}`]);
    const after = await this.#withParentTypes(before, planned);
    if (!before) {
      if (await hasTable(this.database, name)) throw tableInTheWay(name);
      return this.#send(creationStatements(ddl, after));
    }
    if (!('renameValue' in step))
      return this.#alter(before, after, !undo && 'fill' in step ? step.fill : undefined);
    await this.#alter(before, after, undefined, false);
    const [from, to] = directed(step.renameValue, step.to);
    const [column, text] = [ddl.name(step.column), (value: string): string => literal(ddl.dialect, value)];
    await this.database.rows(
      `update ${ddl.name(name)} set ${column} = ${text(to)} where ${column} = ${text(from)}`,
    );
  }
}
