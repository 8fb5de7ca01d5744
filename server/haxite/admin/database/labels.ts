import { adminUrl } from '../admin-url.js';
import { humanise, translate, type Context } from '../internal.js';
import { zoneOf } from '../time-zone.js';
import { mayUse } from './access.js';
import { exactValue } from './exact-values.js';
import { idOf } from './row-ids.js';
import type { Field, Link, Row, Table } from './table.js';
import type { Tables } from './tables.js';
import { clip, toText } from './values.js';

export interface Anchor {
  label: string;
  href?: string | undefined;
}

/** An anchor that always leads somewhere. */
export type PageLink = Anchor & { href: string };

/** What every page of the database manager shows around its content. */
export interface Frame {
  tables: (PageLink & { current: boolean })[];
  trail: PageLink[];
  /** The time zone, and the page that changes it. */
  zone: PageLink;
}

/** Enough to name things in any language. */
type Reader = Pick<Context, 'app' | 'lang'>;

export const say = (c: Reader, message: string): string => translate(c, { message });

export function tableLabel(c: Context, { settings, slug, isUsers }: Table): string {
  if (settings.label) return say(c, settings.label);
  return isUsers && slug === 'users' ? c.t.haxite.admin.db.users : humanise(slug);
}

/** A foreign key goes by the name of its relation. */
export function fieldLabel(c: Reader, table: Table, field: Field): string {
  const name = table.settings.labels?.[field.name] ? field.name : (table.parentBy(field)?.name ?? field.name);
  const own = `haxite.admin.db.fields.${name}`;
  if ((field.builtIn || table.isUsers) && !table.settings.labels?.[name] && c.app.texts.has(own))
    return say(c, own);
  return memberLabel(c, table, name);
}

export function linkLabel(c: Context, { table, target, name }: Link): string {
  const plain = name === target.slug && !table.settings.labels?.[name];
  return plain ? tableLabel(c, target) : memberLabel(c, table, name);
}

function memberLabel(c: Reader, { settings: { labels = {} } }: Table, name: string): string {
  return Object.hasOwn(labels, name) ? say(c, labels[name] ?? name) : humanise(name);
}

export function rowLabel(table: Table, row: Row): string {
  const words = table.labelFields.map((field) => toText(field, exactValue(row, field)).slice(0, 200));
  const key = table.key.map((field) => toText(field, exactValue(row, field))).join(', ');
  return clip(words.join(' ').replace(/\s+/g, ' ').trim() || `#${key}`, 80);
}

export function rowAnchor(c: Context, table: Table, row: Row): Anchor {
  // A trigger can put a new row elsewhere, and then the database does not give its key.
  const hasKey = table.key.length > 0 && table.key.every(({ name }) => row[name] != null);
  const href = hasKey ? adminUrl(c)('db.row', { _table: table.slug, _id: idOf(table, row) }) : undefined;
  return { label: rowLabel(table, row), href };
}

export function tableAnchor(c: Context, table: Table): PageLink {
  return { label: tableLabel(c, table), href: adminUrl(c)('db.list', { _table: table.slug }) };
}

export function frameOf(
  c: Context,
  tables: Tables,
  current: Table | undefined,
  trail: PageLink[] = [],
): Frame {
  const words = c.t.haxite.admin.db;
  return {
    tables: [...tables.values()]
      .filter((table) => mayUse(c, table))
      .map((table) => ({ ...tableAnchor(c, table), current: table === current }))
      .sort((a, b) => a.label.localeCompare(b.label, c.lang)),
    trail: [{ label: words.title, href: adminUrl(c)('db.overview') }, ...trail],
    zone: { label: zoneOf(c), href: adminUrl(c)('db.timeZone') },
  };
}
