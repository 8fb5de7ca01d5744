// The database's own foreign keys, set beside those that the models declare.
import { listReferences, type CatalogReference, type Database } from '../../internal.js';
import type { Reference, Table } from '../table.js';
import { isInternal, type Tables } from '../tables.js';

// SQLite takes names in any case.
export const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

const isHeldIn = ({ child, columns }: CatalogReference, table: string, column: string): boolean =>
  sameName(child.join('.'), table) && sameName(columns.join(), column);

export class ForeignKeys {
  private constructor(
    private readonly tables: Tables,
    private readonly all: readonly CatalogReference[],
  ) {}

  static async read(database: Database, tables: Tables): Promise<ForeignKeys> {
    const all = await listReferences(database);
    return new ForeignKeys(
      tables,
      all.filter(({ child }) => !isInternal(child.join('.'))),
    );
  }

  /** The keys that refer to a table, and through which the database deletes or changes rows. */
  #actingOn(name: string): CatalogReference[] {
    return this.all.filter(
      ({ parent, onDelete }) => sameName(parent.join('.'), name) && /^(cascade|set )/.test(onDelete),
    );
  }

  tableNamed(name: string): Table | undefined {
    return this.tables.get(name) ?? [...this.tables.values()].find((table) => sameName(table.name, name));
  }

  /** Whether the database deletes through a relation that its model says is only cleared. */
  cascades({ table, field, target }: Reference): boolean {
    return this.#actingOn(target.name).some(
      (key) => key.onDelete === 'cascade' && isHeldIn(key, table.name, field.column),
    );
  }

  undeclared(name: string): CatalogReference[] {
    const { children = [], links = [] } = this.tableNamed(name) ?? {};
    return this.#actingOn(name).filter(
      (key) =>
        !children.some(({ table, field }) => isHeldIn(key, table.name, field.column)) &&
        !links.some(({ own, through }) => !own && isHeldIn(key, through.table, through.column)),
    );
  }
}
