import { translate, type Context } from '../../internal.js';
import { fieldLabel } from '../labels.js';
import type { Field, Table } from '../table.js';

/** What a preview says of how it read the file. Each note is given once for a column, with its first example. */
export class Notes {
  readonly #said = new Map<string, string>();

  constructor(
    private readonly c: Context,
    private readonly table: Table,
  ) {}

  /** `id` is a text id below `haxite.admin.db.import.read`. */
  add(id: string, args: Record<string, unknown> = {}, field?: Field): void {
    const key = `${id} ${field?.name}`;
    if (this.#said.has(key)) return;
    const column = field && fieldLabel(this.c, this.table, field);
    const message = `haxite.admin.db.import.read.${id}`;
    this.#said.set(key, translate(this.c, { message, args: { ...args, column } }));
  }

  get all(): string[] {
    return [...this.#said.values()];
  }
}
