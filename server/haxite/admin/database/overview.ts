import { adminUrl } from '../admin-url.js';
import {
  adminLevel,
  migrationStatus,
  unmigratedChanges,
  type Context,
  type MigrationStatus,
} from '../internal.js';
import { mayUse, usableLinks } from './access.js';
import type { Count } from './conditions.js';
import { tableAnchor, type PageLink } from './labels.js';
import { sizeOf } from './list/list.js';
import type { Field, Table } from './table.js';
import type { Tables } from './tables.js';

type Trait = 'key' | 'unique' | 'indexed' | 'optional' | 'secret';

interface TableSummary extends PageLink {
  name: string;
  count: Count;
  addHref: string;
  readOnly: boolean;
  columns: { name: string; type: string; traits: string }[];
  relations: (PageLink & { kind: 'belongsTo' | 'hasMany' | 'manyToMany' })[];
}

export interface Overview {
  dialect: string;
  tables: TableSummary[];
  /** For admins alone, where a site lets lower levels in. */
  migrations: { all: MigrationStatus[]; unsettled: number; unwritten: string[] } | undefined;
}

const dialects = { sqlite: 'SQLite', postgres: 'PostgreSQL', mysql: 'MariaDB' };

function typeOf({ kind, length, format, precision, scale, values, sqlType }: Field): string {
  const detail = kind === 'decimal' ? `${precision}, ${scale}` : (values?.join(', ') ?? length);
  return sqlType ?? format ?? (detail === undefined ? kind : `${kind}(${detail})`);
}

async function summarise(c: Context, table: Table): Promise<TableSummary> {
  const traitsOf = (field: Field): Trait[] => {
    if (table.key.includes(field)) return ['key'];
    const { unique, indexed, nullable, secret } = field;
    const traits = { unique, indexed: indexed && !unique, optional: nullable, secret };
    return (Object.keys(traits) as (keyof typeof traits)[]).filter((trait) => traits[trait]);
  };
  const related = [
    ...table.parents.map(({ target }) => ['belongsTo', target] as const),
    ...table.children.map(({ table: child }) => ['hasMany', child] as const),
    ...usableLinks(c, table).map(({ target }) => ['manyToMany', target] as const),
  ];
  return {
    ...tableAnchor(c, table),
    name: table.name,
    count: await sizeOf(c, table),
    addHref: adminUrl(c)('db.add', { _table: table.slug }),
    readOnly: !table.may('add'),
    columns: table.allFields.map((field) => ({
      name: field.column,
      type: typeOf(field),
      traits: traitsOf(field)
        .map((trait) => c.t.haxite.admin.db.overview.trait({ trait }))
        .join(', '),
    })),
    relations: related
      .filter(([, other]) => mayUse(c, other))
      .map(([kind, other]) => ({ ...tableAnchor(c, other), kind })),
  };
}

export async function overviewOf(c: Context, tables: Tables): Promise<Overview> {
  const { database, models, migrations } = c.app;
  const summaries: TableSummary[] = [];
  for (const table of tables.values()) if (mayUse(c, table)) summaries.push(await summarise(c, table));
  const all = c.member.level >= adminLevel ? await migrationStatus(database, migrations) : undefined;
  return {
    dialect: dialects[database.dialect],
    tables: summaries.sort((a, b) => a.label.localeCompare(b.label, c.lang)),
    migrations: all && {
      all,
      unsettled: all.filter(({ state }) => state !== 'applied').length,
      unwritten: unmigratedChanges(models, migrations),
    },
  };
}
