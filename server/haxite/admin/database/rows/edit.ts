import {
  parseText,
  plainNumber,
  translationsOf,
  Unreadable,
  Upload,
  ValidationError,
  type Context,
  type FieldErrors,
  type User,
} from '../../internal.js';
import { fromZone, inZone, timeZones, zoneOf } from '../../time-zone.js';
import { mayUse, outranks, usableLinks } from '../access.js';
import type { Change } from '../changes/audit.js';
import { invalid, type Writer } from '../changes/writer.js';
import { rowsWithIds } from '../choices.js';
import { exactValue } from '../exact-values.js';
import { rowLabel } from '../labels.js';
import { idOfValue, valueOfId } from '../row-ids.js';
import { idsIn, textIn, textsIn, type Submission } from '../submission.js';
import type { Field, Link, Reference, Row, Table } from '../table.js';
import { inputPrint, inputText, valueOfInput } from './inputs.js';
import { isTranslation, withLanguages } from './languages.js';

interface Links {
  add(...rows: Row[]): Promise<void>;
  remove(...rows: Row[]): Promise<void>;
}

/**
 * What a form says of one row. The form carries a digest of each value that it showed, which tells the
 * inputs that were touched from those that were not, and shows what someone else has changed since.
 */
export class Edit {
  readonly isNew: boolean;
  /** By field. Secret fields have none. */
  readonly prints: ReadonlyMap<string, string>;
  readonly #shownFields: Field[];
  readonly #shown: ReadonlyMap<string, string>;
  /** The time zone that the form was shown in. */
  readonly zone: string;

  constructor(
    private readonly c: Context,
    readonly table: Table,
    readonly row: Row,
    readonly sent: Submission,
    /** For a child on its parent's form, the field that leads to that parent. */
    private readonly toParent?: Field,
  ) {
    const zone = textIn(sent, 'form-zone') ?? '';
    this.zone = timeZones.includes(zone) ? zone : zoneOf(c);
    this.isNew = row.isNew;
    this.#shownFields = withLanguages(c, table, table.fields);
    this.prints = new Map(
      this.#shownFields.map((field) => [field.name, inputPrint(field, this.stored(field))]),
    );
    this.#shown = new Map([...this.prints, ...new URLSearchParams(textIn(sent, 'form-version'))]);
  }

  /** The foreign key that a field is, when the user may pick among its rows. */
  picker(field: Field): Reference | undefined {
    const parent = this.table.parentBy(field);
    return parent && mayUse(this.c, parent.target) ? parent : undefined;
  }

  get fields(): Field[] {
    const { table, isNew } = this;
    // Any other key with a default has an input, or every new row would get the same value.
    const isCounter = (field: Field): boolean =>
      field.generated &&
      table.key.length === 1 &&
      table.key[0] === field &&
      (field.kind === 'integer' || field.kind === 'bigint' || field.format === 'uuid');
    const fields = table.allFields.filter(
      (field) =>
        (!field.secret || table.secrets.includes(field)) &&
        table.isWritable(field, isNew) &&
        !isCounter(field) &&
        field !== this.toParent,
    );
    return withLanguages(this.c, table, fields);
  }

  get links(): Link[] {
    const { readOnly = [] } = this.table.settings;
    return usableLinks(this.c, this.table).filter(
      ({ declared, name }) => declared && !readOnly.includes(name) && this.table.permitsField(name),
    );
  }

  /** The text that the row gives a field's input. */
  stored(field: Field): string {
    if (isTranslation(field)) return translationsOf(this.row, field.of)[field.lang] ?? '';
    const value = exactValue(this.row, field);
    if (value != null && this.picker(field)) return idOfValue(field, value);
    const text = inputText(field, value);
    return field.kind === 'timestamp' ? inZone(text, this.zone) : text;
  }

  /** A number may be written as in the language that the form was shown in. */
  #plainText({ name, kind }: Field): string | undefined {
    const text = textIn(this.sent, name);
    if (!text || (kind !== 'decimal' && kind !== 'float') || parseText(kind, text) !== undefined) return text;
    return (
      plainNumber(text, this.c.app.locales.get(textIn(this.sent, 'form-lang') ?? '')?.lang ?? this.c.lang) ??
      text
    );
  }

  /** What was typed, if it is anything but what the form showed. */
  typed(field: Field): string | undefined {
    const text = field.kind === 'bytes' || field.file ? undefined : this.#plainText(field);
    if (field.secret) return text || undefined;
    const untouched =
      !this.isNew && text !== undefined && inputPrint(field, text) === this.#shown.get(field.name);
    return untouched ? undefined : text;
  }

  upload({ name, kind }: Field): Blob | Upload | undefined {
    const file = this.sent[name];
    if (kind === 'file') return file instanceof Upload ? file : undefined;
    return kind === 'bytes' && file instanceof Blob ? file : undefined;
  }

  isCleared({ name, nullable }: Field): boolean {
    return nullable && textIn(this.sent, `clear-${name}`) !== undefined;
  }

  get takesPassword(): boolean {
    return this.table.isUsers && this.table.permitsField('passwordHash');
  }

  get password(): string {
    return (this.takesPassword && textIn(this.sent, 'password')) || '';
  }

  /** Links are sent as what was ticked and unticked, so those that the form never showed stay as they are. */
  linkChanges({ name }: Link): { add: string[]; remove: string[] } {
    const [ticked, were] = [textsIn(this.sent, name), this.isNew ? [] : idsIn(this.sent, `linked-${name}`)];
    return {
      add: ticked.filter((id) => id && !were.includes(id)),
      remove: were.filter((id) => !ticked.includes(id)),
    };
  }

  get isEmpty(): boolean {
    return !this.isNew && this.isBlank;
  }

  /** Whether every input is as the form first showed it. */
  get isBlank(): boolean {
    const isTyped = (field: Field): boolean => {
      const text = this.typed(field);
      if (text === undefined || !this.isNew || field.secret) return text !== undefined;
      // An unticked box sends "false", though a new row may have no value yet.
      const texts = field.kind === 'boolean' && text === 'false' ? [text, ''] : [text];
      return !texts.some((each) => inputPrint(field, each) === this.#shown.get(field.name));
    };
    const touched = (field: Field): boolean =>
      isTyped(field) || Boolean(this.upload(field)) || this.isCleared(field);
    const relinked = (link: Link): boolean => Object.values(this.linkChanges(link)).flat().length > 0;
    return !this.password && !this.fields.some(touched) && !this.links.some(relinked);
  }

  /** The fields that have changed since the form was opened. */
  get overtaken(): Field[] {
    return this.isNew
      ? []
      : this.#shownFields.filter(({ name }) => this.#shown.get(name) !== this.prints.get(name));
  }

  /** Enter in a picker's search box presses Save, so a search that is new counts as a press of Find. */
  static isSearch(sent: Submission): boolean {
    const isFresh = (name: string): boolean =>
      name.startsWith('find-') &&
      Boolean(textIn(sent, name)?.trim()) &&
      textIn(sent, name) !== textIn(sent, `found-${name.slice(5)}`);
    return /^(find$|more-)/.test(textIn(sent, 'form-button') ?? '') || Object.keys(sent).some(isFresh);
  }

  async #valueOf(field: Field): Promise<unknown> {
    const [file, text] = [this.upload(field), this.typed(field)];
    if (file instanceof Upload) return file.value;
    if (file) return new Uint8Array(await file.arrayBuffer());
    if (text === undefined) return this.isCleared(field) ? null : undefined;
    if (text === '' && this.isNew && field.generated) return undefined;
    if (text === '' && (this.table.parentBy(field) || this.table.key.includes(field))) return null;
    if (this.picker(field)) return valueOfId(field, text);
    const plain = field.kind === 'timestamp' ? fromZone(text, this.zone) : text;
    return plain instanceof Unreadable ? plain : valueOfInput(field, plain, this.row[field.name], this.isNew);
  }

  async #assign(): Promise<void> {
    const { table, row, password } = this;
    const errors: FieldErrors = {};
    const given = new Set<string>();
    for (const field of this.fields) {
      const value = await this.#valueOf(field);
      if (value instanceof Unreadable) errors[field.name] = value.error;
      else if (isTranslation(field)) row[field.of.name] = { [field.lang]: value };
      else if (value !== undefined) row[field.name] = value;
      if (value !== undefined) given.add(field.name);
    }
    if (password) {
      await (row as unknown as User).setPassword(password).catch((error: unknown) => {
        if (!(error instanceof ValidationError)) throw error;
        Object.assign(errors, error.errors);
      });
    } else if (table.isUsers && this.isNew) errors['password'] = { message: 'haxite.model.required' };
    if (Object.keys(errors).length === 0) return;
    // Every mistake is shown at once. A field that was not given may yet be filled by a hook.
    const others = Object.entries(await row.validate()).filter(([name]) => given.has(name));
    throw new ValidationError(table.model.name, { ...Object.fromEntries(others), ...errors });
  }

  async #relink(link: Link): Promise<Change[]> {
    const { name, target, targetDeclares } = link;
    const { add, remove } = this.linkChanges(link);
    const [added, removed] = [await rowsWithIds(link, add), await rowsWithIds(link, remove)];
    if (added.length < new Set(add).size) throw invalid(name, 'haxite.model.notFound');
    if (added.length + removed.length === 0) return [];
    if (targetDeclares && [...added, ...removed].some((row) => outranks(this.c, target, row)))
      throw invalid(name, 'haxite.admin.db.outranked');
    const links = this.row[name] as Links;
    if (removed.length > 0) await links.remove(...removed);
    if (added.length > 0) await links.add(...added);
    const labels = (rows: Row[]): string[] => rows.map((row) => rowLabel(target, row));
    return [{ name, added: labels(added), removed: labels(removed) }];
  }

  async save(writer: Writer): Promise<void> {
    const { table, row } = this;
    const before = this.isNew ? undefined : writer.open(table, row);
    await this.#assign();
    const links = async (): Promise<Change[]> => {
      const changes: Change[] = [];
      for (const link of this.links) changes.push(...(await this.#relink(link)));
      return changes;
    };
    await writer.save(table, row, before, { links });
  }
}
