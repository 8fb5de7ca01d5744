// Deleting and bulk actions: the page that asks first, and what follows a yes.
import { adminUrl } from '../../admin-url.js';
import { Refusal, wantsJson, type Answer, type Context } from '../../internal.js';
import { findRow } from '../access.js';
import type { Count } from '../conditions.js';
import {
  fieldLabel,
  frameOf,
  rowAnchor,
  rowLabel,
  say,
  tableAnchor,
  tableLabel,
  type Anchor,
} from '../labels.js';
import { rowsAfter } from '../list/paging.js';
import { selectionOf } from '../list/selection.js';
import { idOf } from '../row-ids.js';
import type { BulkAction } from '../settings.js';
import { fingerprint, idsIn, textIn, type Submission } from '../submission.js';
import type { Row, Table } from '../table.js';
import type { Tables } from '../tables.js';
import { Deletion, mostReached, type BareEffect, type Effect } from './deletion.js';
import { complaintsOf, Writer } from './writer.js';

interface Group {
  fate: Effect['fate'] | 'chosen';
  title: string;
  count: Count;
  rows: Anchor[];
  unlisted: boolean;
}

export interface Confirmation {
  title: string;
  /** The button's words; undefined when the action cannot go ahead. */
  verb: string | undefined;
  destructive: boolean;
  problems: string[];
  groups: Group[];
  /** The form's hidden inputs. */
  inputs: Record<string, string>;
  target: string;
  back: string;
}

export const mostChosen = 1000;
const listed = 10;

/** What the page said would go, so that a yes is not taken for more than that. */
const reachOf = ({ effects, bareEffects }: Deletion): string =>
  fingerprint([...effects.map(({ fate, table, rows }) => [fate, table.name, rows.length]), ...bareEffects]);

/** One group for each table and fate, however many cascades reach it. */
function merged(effects: readonly Effect[]): Effect[] {
  const groups = new Map<string, Effect>();
  for (const effect of effects) {
    const { fate, table, fields, rows, more } = effect;
    const name = JSON.stringify([fate, table.name, fate === 'cleared' && fields?.map(({ name }) => name)]);
    const group = groups.get(name) ?? { ...effect, rows: [] };
    groups.set(name, { ...group, rows: group.rows.concat(rows), more: group.more || more });
  }
  return [...groups.values()].sort((a, b) => Number(b.fate === 'deleted') - Number(a.fate === 'deleted'));
}

function bareGroup({ fate, name, rows }: BareEffect): Group {
  return { fate, title: name, count: { rows, precision: 'exact' }, rows: [], unlisted: false };
}

/** One action on some rows of a table. */
export class Bulk {
  readonly #action: BulkAction<Row> | undefined;
  readonly #kept: Record<string, string>;

  constructor(
    private readonly c: Context,
    private readonly tables: Tables,
    private readonly table: Table,
    private readonly name: string,
    private readonly sent: Submission,
  ) {
    const { actions = {} } = table.settings;
    if (table.key.length === 0 || (name !== 'delete' && !Object.hasOwn(actions, name)))
      throw new Refusal(c.invalid('action', c.t.haxite.admin.db.list.badArgument));
    this.#action = name === 'delete' ? undefined : actions[name];
    this.#kept = selectionOf(c, table, sent).kept;
  }

  get #listHref(): string {
    return adminUrl(this.c)('db.list', { ...this.#kept, _table: this.table.slug });
  }

  /** Answers the list's form, and then the confirmation's. */
  async answer(): Promise<Answer> {
    const { c, table, sent } = this;
    const words = c.t.haxite.admin.db.confirm;
    const confirmed = textIn(sent, 'confirmed') !== undefined;
    const all = !confirmed && textIn(sent, 'scope') === 'all';
    const found = all
      ? await rowsAfter(table, selectionOf(c, table, sent), undefined, mostChosen + 1)
      : undefined;
    const ids = found?.map((row) => idOf(table, row)) ?? idsIn(sent, 'ids');
    if (ids.length > mostChosen) return c.refuse(413, words.tooMany({ limit: mostChosen }));
    if (confirmed) return this.run(ids);
    return this.ask(found ?? (await this.#rows(ids)));
  }

  async #rows(ids: readonly string[], lock = false): Promise<Row[]> {
    const rows = new Map<string, Row>();
    for (const id of ids) {
      const row = await findRow(this.table, id, { lock });
      if (row) rows.set(idOf(this.table, row), row);
    }
    return [...rows.values()];
  }

  async run(ids: readonly string[]): Promise<Answer> {
    const { c, table } = this;
    const words = c.t.haxite.admin.db.confirm;
    let current: Row | undefined;
    let outcome: number | 'blocked' | 'stale';
    try {
      outcome = await Writer.run(c, async (writer) => {
        const rows = await this.#rows(ids, true);
        if (!this.#action) return this.#delete(writer, rows);
        // An action may do more than change the row, so it does not start on one that could not be saved.
        if (!(await table.permitsAll('change', rows))) return 'blocked';
        for (current of rows) {
          const before = writer.open(table, current);
          await this.#action.run(current, c);
          await writer.save(table, current, before, { means: this.#action.label });
        }
        current = undefined;
        return rows.length;
      });
    } catch (error) {
      const place = current ? `${rowLabel(table, current)}: ` : '';
      const problems = [...complaintsOf(c, table, error).values()].map((message) => place + message);
      return this.ask(await this.#rows(ids), problems, 422);
    }
    if (typeof outcome !== 'number')
      return this.ask(await this.#rows(ids), outcome === 'stale' ? [words.stale] : [], 409);
    const info = this.#action ? words.done({ count: outcome }) : words.deleted({ count: outcome });
    return c.redirect(this.#listHref, { info });
  }

  async #delete(writer: Writer, rows: Row[]): Promise<number | 'blocked' | 'stale'> {
    const plan = await Deletion.plan(this.c, this.tables, this.table, rows, { lock: true });
    if (plan.isBlocked) return 'blocked';
    const seen = textIn(this.sent, 'reach');
    if (seen !== undefined && rows.length > 0 && seen !== reachOf(plan)) return 'stale';
    await plan.carryOut(writer);
    return rows.length;
  }

  #group(fate: Group['fate'], { table, rows, more, fields = [] }: Omit<Effect, 'fate'>): Group {
    const { c } = this;
    const labels = fields.map((field) => fieldLabel(c, table, field));
    const through = fate === 'cleared' ? ` · ${labels.join(', ')}` : '';
    return {
      fate,
      title: tableLabel(c, table) + through,
      count: { rows: rows.length, precision: more ? 'over' : 'exact' },
      rows: rows.slice(0, listed).map((row) => rowAnchor(c, table, row)),
      unlisted: rows.length > listed,
    };
  }

  async ask(rows: Row[], given: string[] = [], status = 200): Promise<Answer> {
    const { c, table } = this;
    const words = c.t.haxite.admin.db;
    if (rows.length === 0) return c.redirect(this.#listHref, { info: words.confirm.nothingChosen });
    const plan = this.#action ? undefined : await Deletion.plan(c, this.tables, table, rows);
    const effects = merged(plan?.effects ?? []);
    const blocking = effects.filter(({ fate }) => fate === 'blocking');
    const obstacles = { ...words, tooManyReached: words.confirm.tooManyReached({ limit: mostReached }) };
    const isForbidden = !plan && !(await table.permitsAll('change', rows));
    const problems = [
      ...given,
      ...(isForbidden ? [words.notAllowed] : []),
      ...[...(plan?.obstacles ?? [])].map((obstacle) => obstacles[obstacle]),
      ...(blocking.length > 0 ? [words.inUse] : []),
      ...[...(plan?.unlisted ?? [])].map((name) => words.confirm.unlisted({ table: name })),
    ];
    if (status !== 200 && wantsJson(c.request)) return c.refuse(status, problems.join(' '));

    const verb = this.#action ? say(c, this.#action.label) : words.delete;
    const only = rows.length === 1 ? rows[0] : undefined;
    const page: Confirmation = {
      title: only
        ? words.confirm.one({ verb, label: rowLabel(table, only) })
        : words.confirm.many({ verb, count: rows.length }),
      verb: plan?.isBlocked || isForbidden ? undefined : verb,
      destructive: Boolean(plan),
      problems,
      groups: [
        this.#group('chosen', { table, rows, more: false }),
        ...(blocking.length > 0 ? blocking : effects).map((effect) => this.#group(effect.fate, effect)),
        ...(plan && blocking.length === 0 ? plan.bareEffects.map(bareGroup) : []),
      ],
      inputs: {
        action: this.name,
        confirmed: 'yes',
        ids: rows.map((row) => idOf(table, row)).join('\n'),
        ...(plan && { reach: reachOf(plan) }),
      },
      target: adminUrl(c)('db.act', { ...this.#kept, _table: table.slug }),
      back: this.#listHref,
    };
    const frame = frameOf(c, this.tables, table, [tableAnchor(c, table)]);
    return c.render('admin/db/confirm', { frame, page }, { status });
  }
}
