import { adminUrl } from '../../admin-url.js';
import type { Context, DynamicQuery } from '../../internal.js';
import { mayUse, usableLinks } from '../access.js';
import { countOf, linkedTo, type Count } from '../conditions.js';
import { fieldLabel, linkLabel, rowAnchor, tableLabel, type Anchor } from '../labels.js';
import { idOfValue } from '../row-ids.js';
import type { Link, Row, Table } from '../table.js';
import { inverseOf } from '../tables.js';

/** The rows of another table that refer to one row. */
export interface Related {
  title: string;
  count: Count;
  rows: Anchor[];
  listHref: string;
  addHref?: string;
}

const listed = 8;

export function linkedRows(link: Link, row: Row): DynamicQuery {
  return link.target.query().where(linkedTo(inverseOf(link) as Link, [row[link.field.name]]));
}

export async function relatedTo(c: Context, table: Table, row: Row): Promise<Related[]> {
  const describe = async (
    other: Table,
    query: DynamicQuery,
    filter: string,
    id: string,
    title: string,
  ): Promise<Related> => ({
    title,
    count: await countOf(query),
    rows: (await query.limit(listed)).map((each) => rowAnchor(c, other, each)),
    listHref: adminUrl(c)('db.list', { _table: other.slug, [`is.${filter}`]: id }),
  });
  const related: Related[] = [];
  for (const { name, table: child, field, targetField } of table.children) {
    const key = row[targetField.name];
    if (key == null || field.secret || !mayUse(c, child)) continue;
    const needsRole = child === table || child.parents.filter(({ target }) => target === table).length > 1;
    const title = tableLabel(c, child) + (needsRole ? ` · ${fieldLabel(c, child, field)}` : '');
    const id = idOfValue(field, key);
    related.push({
      ...(await describe(child, child.query().where(field.name, '=', key), name, id, title)),
      ...(child.may('add') && { addHref: adminUrl(c)('db.add', { _table: child.slug, [field.name]: id }) }),
    });
  }
  for (const link of usableLinks(c, table)) {
    const id = idOfValue(link.field, row[link.field.name]);
    const filter = (inverseOf(link) as Link).name;
    related.push(await describe(link.target, linkedRows(link, row), filter, id, linkLabel(c, link)));
  }
  return related;
}
