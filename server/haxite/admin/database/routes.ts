import { z } from 'zod';
import {
  adminPage,
  Actor,
  adminLevel,
  policyOf,
  describeModel,
  adoptedTables,
  get,
  post,
  Refusal,
  type Answer,
  type AnyModel,
  type Args,
  type Context,
  type FileCodec,
  type Route,
  type SiteUser,
} from '../internal.js';
import { adminUrl } from '../admin-url.js';
import { timeZones } from '../time-zone.js';
import { mayUse, requireRow } from './access.js';
import { Bulk } from './changes/confirmation.js';
import { historyOf } from './changes/history.js';
import { centuries } from './csv/dates.js';
import { exportOf } from './csv/export.js';
import { Import } from './csv/import.js';
import { frameOf } from './labels.js';
import { listPage } from './list/list.js';
import { selectionOf } from './list/selection.js';
import { overviewOf } from './overview.js';
import { RowEditor } from './rows/row.js';
import type { SettingsOf } from './settings.js';
import { textIn } from './submission.js';
import { named, type Settings, type Table } from './table.js';
import { tablesOf, type Tables } from './tables.js';

// The other arguments are named after a table's fields, which these names stay clear of.
const OfTable = z.looseObject({ _table: z.string() });
const OfRow = z.looseObject({ _table: z.string(), _id: z.string() });
const OfFile = z.object({ _table: z.string(), _id: z.string(), field: z.string() });

const Log = z.object({
  table: z.string().optional(),
  row: z.string().optional(),
  before: z.int().optional(),
});

const Zone = z.object({ zone: z.enum(timeZones) });

const Upload = z.object({
  _table: z.string(),
  file: z.file().optional(),
  // Marked so that the sessions' history keeps none of the file.
  packed: z.string().meta({ writeOnly: true }).optional(),
  confirmed: z.string().optional(),
  encoding: z.string().max(40).optional(),
  century: z.enum(centuries).optional(),
  dates: z.enum(['dayFirst', 'monthFirst']).optional(),
  numbers: z.enum(['point', 'comma']).optional(),
});

const large = {
  bodyLimit: 16 * 2 ** 20,
  fileFields: (c: Context) => ((c.route as Route).owner as DatabaseAdmin).fileFields(c),
};
// A preview's form holds its file in base64, and may bring another.
const twoFiles = { bodyLimit: 72 * 2 ** 20 };

/**
 * The database manager: pages for every model. Mount it behind a level.
 *
 * @example @level(10) db = mount(DatabaseAdmin);
 */
export class DatabaseAdmin {
  readonly #userSettings: Settings | undefined;
  readonly #known = new WeakMap<readonly AnyModel[], Tables>();

  /** `users` holds the settings of the framework's `User`, as a model's own `admin` option does. */
  constructor(settings: { users?: SettingsOf<SiteUser> } = {}) {
    this.#userSettings = settings.users as Settings | undefined;
  }

  /** @internal The lowest level that any table is open to. */
  lowestLevel(models: readonly AnyModel[]): number {
    const settings = [this.#userSettings, ...models.map((model) => describeModel(model).options.admin)];
    return Math.min(adminLevel, ...settings.flatMap((each) => each?.level ?? []));
  }

  #tables({ app: { models, database, migrations }, member }: Context): Tables {
    const describe = (actor?: Actor): Tables =>
      tablesOf(models, this.#userSettings, database.dialect, adoptedTables(migrations), actor);
    if (models.some(policyOf)) return describe(new Actor(member));
    const tables = this.#known.get(models) ?? describe();
    this.#known.set(models, tables);
    return tables;
  }

  #open(c: Context, name: string): [tables: Tables, table: Table] {
    const tables = this.#tables(c);
    const table = tables.get(name) ?? [...tables.values()].find(({ slug }) => slug === name);
    if (!table || !mayUse(c, table)) throw new Refusal(c.refuse(table ? 403 : 404));
    return [tables, table];
  }

  #openToWrite(
    c: Context,
    name: string,
    ...actions: Parameters<Table['may']>[0][]
  ): [tables: Tables, table: Table] {
    const [tables, table] = this.#open(c, name);
    if (table.readOnly) throw new Refusal(c.refuse(403, c.t.haxite.admin.db.readOnly));
    if (!actions.some((action) => table.may(action)))
      throw new Refusal(c.refuse(403, c.t.haxite.admin.db.notAllowed));
    return [tables, table];
  }

  /** @internal Finds the file field behind an input of a row's form, or of one of its children. */
  fileFields(c: Context): (input: string) => FileCodec | undefined {
    const { _table, _id } = c.request.params as { _table: string; _id?: string };
    const [, table] = this.#openToWrite(c, _table, _id === undefined ? 'add' : 'change');
    return (input) => {
      const [, relation, name = input] = /^(.+)\.\d+\.(.+)$/.exec(input) ?? [];
      const holder = relation === undefined ? table : table.inline.get(relation)?.table;
      return holder?.allFields.find(named(name))?.file;
    };
  }

  @get('/')
  @adminPage('haxite.admin.db.title')
  async overview(c: Context): Promise<Answer> {
    const tables = this.#tables(c);
    const frame = { ...frameOf(c, tables, undefined), trail: [] };
    return c.render('admin/db/overview', { frame, page: await overviewOf(c, tables) });
  }

  @get('/haxite_audit', Log)
  @adminPage('haxite.admin.db.audit.title')
  async audit(c: Context, scope: Args<typeof Log>): Promise<Answer> {
    const tables = this.#tables(c);
    const frame = frameOf(c, tables, undefined);
    return c.render('admin/db/audit', { frame, history: await historyOf(c, tables, scope, 50) });
  }

  @get('/haxite_zone')
  timeZone(c: Context): Answer {
    return c.render('admin/db/time-zone', {
      frame: frameOf(c, this.#tables(c), undefined),
      zones: timeZones,
    });
  }

  @post('/haxite_zone', Zone)
  chooseTimeZone(c: Context, { zone }: Args<typeof Zone>): Answer {
    c.session.setOwn('adminZone', zone);
    return c.redirect(adminUrl(c)('db.overview'), { info: c.t.haxite.admin.db.zone.chosen({ zone }) });
  }

  @get('/:_table', OfTable)
  async list(c: Context, args: Args<typeof OfTable>): Promise<Answer> {
    const [tables, table] = this.#open(c, args._table);
    return c.render('admin/db/list', {
      frame: frameOf(c, tables, table),
      page: await listPage(c, table, args),
    });
  }

  @get('/:_table/new', OfTable)
  add(c: Context, args: Args<typeof OfTable>): Promise<Answer> {
    return new RowEditor(c, ...this.#openToWrite(c, args._table, 'add'), undefined, args).show();
  }

  @post('/:_table/new', OfTable, large)
  create(c: Context, args: Args<typeof OfTable>): Promise<Answer> {
    return new RowEditor(c, ...this.#openToWrite(c, args._table, 'add'), undefined, args).submit();
  }

  @get('/:_table/:_id', OfRow)
  row(c: Context, { _table, _id }: Args<typeof OfRow>): Promise<Answer> {
    return new RowEditor(c, ...this.#open(c, _table), _id, {}).show();
  }

  @post('/:_table/:_id', OfRow, large)
  update(c: Context, args: Args<typeof OfRow>): Promise<Answer> {
    return new RowEditor(c, ...this.#openToWrite(c, args._table, 'change'), args._id, args).submit();
  }

  @get('/:_table/:_id/file/:field', OfFile)
  async file(c: Context, { _table, _id, field }: Args<typeof OfFile>): Promise<Answer> {
    const [, table] = this.#open(c, _table);
    const row = await requireRow(c, table, _id);
    const bytes = table.field(field) && row[field];
    return bytes instanceof Uint8Array
      ? c.send(bytes, { filename: `${_table}-${_id}-${field}` })
      : c.refuse(404);
  }

  @get('/:_table/:_id/delete', OfRow)
  async askToDelete(c: Context, { _table, _id }: Args<typeof OfRow>): Promise<Answer> {
    const [tables, table] = this.#openToWrite(c, _table, 'delete');
    const row = await requireRow(c, table, _id);
    return new Bulk(c, tables, table, 'delete', {}).ask([row]);
  }

  @post('/:_table/actions', OfTable)
  act(c: Context, args: Args<typeof OfTable>): Promise<Answer> {
    return new Bulk(
      c,
      ...this.#openToWrite(c, args._table, 'change', 'delete'),
      textIn(args, 'action') ?? '',
      args,
    ).answer();
  }

  @get('/:_table/export', OfTable)
  export(c: Context, args: Args<typeof OfTable>): Answer {
    const [, table] = this.#open(c, args._table);
    const csv = exportOf(c.app.database, table, selectionOf(c, table, args));
    return c.send(csv, { type: 'text/csv; charset=utf-8', filename: `${table.slug}.csv` });
  }

  @get('/:_table/import', OfTable)
  importForm(c: Context, args: Args<typeof OfTable>): Answer {
    return new Import(c, ...this.#openToWrite(c, args._table, 'add', 'change')).show(
      c.refused && Object.values(c.refused.fields)[0]?.message,
    );
  }

  @post('/:_table/import', Upload, twoFiles)
  import(c: Context, args: Args<typeof Upload>): Promise<Answer> {
    return new Import(c, ...this.#openToWrite(c, args._table, 'add', 'change'), args).submit();
  }
}
