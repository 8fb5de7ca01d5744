import { hash, randomBytes } from 'node:crypto';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { App } from '../dispatch/index.js';
import { currentTransaction, type FileCodec, type StoredFile } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { FileTable, type FileRow } from './file-table.js';
import { heldBy, holdersIn, type Holder } from './holders.js';
import { resize } from './images.js';
import { takeIn } from './intake.js';
import { labelFor } from './names.js';
import { copyName, type Dimensions } from './sizes.js';
import type { ByteRange, Storage } from './storage/storage.js';

/** How long a form that failed can send its upload again. The sweep waits twice as long. */
export const keptMs = 12 * 3_600_000;
/** As many as one request can send. */
const mostKept = 100;
export const original = 'original';

const isId = (text: string): boolean => /^[\da-f]{32}$/.test(text);
const randomText = (): string => randomBytes(16).toString('hex');

/** One app's files: their content in storage, and their rows in `haxite_files`. */
export class FileStore {
  readonly table: FileTable;
  readonly holders: Holder[];
  /** The copies that are being made, so that many requests for one share the work. */
  readonly #making = new Map<string, Promise<number>>();
  readonly #unfinished = new Set<Promise<unknown>>();

  constructor(
    readonly app: App,
    private readonly storage: Storage,
  ) {
    this.table = new FileTable(app.database);
    this.holders = holdersIn(app.models);
  }

  holderOf(codec: FileCodec): Holder {
    const holder = this.holders.find(({ rules }) => rules === codec);
    if (holder) return holder;
    throw new SiteError(
      'A model with a file() or image() field must be exported from server/site/models/, or by a part.',
    );
  }

  /** Stores a file that no row holds yet. With the token, a form can name it again. */
  async add(
    holder: Holder,
    name: string,
    source: AsyncIterator<Uint8Array>,
    lang: string,
  ): Promise<[StoredFile, token: string]> {
    const { rules } = holder;
    const { content, facts } = await takeIn(rules, labelFor(name), source, lang);
    const [id, secret, now] = [randomText(), randomText(), Date.now()];
    // The row comes first, so that the sweep finds what a crash leaves in storage.
    await this.table.add({
      id,
      field: holder.name,
      value: null,
      token: hash('sha256', secret),
      sender: null,
      created: now,
      unused: now,
    });
    try {
      await this.storage.write(id, original, content);
      const value = rules.write({ id, ...facts() });
      await this.table.update(id, { value, created: Date.now(), unused: Date.now() });
      const file = rules.read(value);
      // A rollback takes the row away, and the sweep would never learn of the content.
      currentTransaction(this.app.database)?.onRollback(() => {
        rules.disown(file);
        void this.tidy(this.storage.remove(id));
      });
      return [file, id + secret];
    } catch (error) {
      await this.tidy(this.remove(id));
      throw error;
    }
  }

  async find(id: string): Promise<FileRow | undefined> {
    return isId(id) ? this.table.get(id) : undefined;
  }

  /** The upload that a token names, if that was for this field and is recent. */
  async kept({ name, rules }: Holder, token: string): Promise<StoredFile | undefined> {
    const row = await this.find(token.slice(0, 32));
    const isOwn = row?.token === hash('sha256', token.slice(32)) && row.field === name;
    return isOwn && row.value !== null && row.created > Date.now() - keptMs
      ? rules.read(row.value)
      : undefined;
  }

  /** Keeps uploads for a form that failed. A form can be made to fail without end, so a sender's oldest ones go. */
  async keep(files: readonly StoredFile[], sender: string): Promise<void> {
    for (const { id } of files) await this.table.update(id, { sender });
    const older = (await this.table.keptFor(sender)).slice(mostKept);
    const held = await this.holdersOf(older.flatMap(({ value }) => value ?? []));
    for (const { id, value } of older)
      await (held.has(value ?? '') ? this.table.update(id, { sender: null }) : this.remove(id));
  }

  /** The field in which each of these values is held. It leaves out those that no row holds. */
  async holdersOf(values: string[]): Promise<Map<string, Holder>> {
    const found = new Map<string, Holder>();
    for (const holder of this.holders)
      for (const value of await heldBy(this.app.database, holder, values)) found.set(value, holder);
    return found;
  }

  async read({ id }: StoredFile, item = original, range?: ByteRange): Promise<Readable> {
    if (!isId(id))
      throw new TypeError(
        'This is not a stored file. Take one from the file() or image() field of a record.',
      );
    return this.storage.read(id, item, range);
  }

  /** Makes a resized copy unless it is there, and gives its size in bytes. */
  copy(image: StoredFile, dimensions: Dimensions): Promise<number> {
    const item = copyName(dimensions);
    const make = async (): Promise<number> => {
      const size = await this.storage.sizeOf(image.id, item);
      if (size !== undefined) return size;
      const bytes = await resize(async () => buffer(await this.read(image)), dimensions);
      await this.storage.write(image.id, item, [bytes]);
      return bytes.length;
    };
    const key = `${image.id}/${item}`;
    const making = this.#making.get(key) ?? make().finally(() => this.#making.delete(key));
    this.#making.set(key, making);
    return making;
  }

  /** The row goes last, so that a removal which fails is tried again by the sweep. */
  async remove(id: string): Promise<void> {
    await this.storage.remove(id);
    await this.table.delete(id);
  }

  /** Work whose failure is only logged, and which the app waits for as it closes. */
  async tidy(work: Promise<unknown>): Promise<void> {
    const logged = work.catch((err: unknown) =>
      this.app.log.error({ err }, 'Could not remove unused files.'),
    );
    this.#unfinished.add(logged);
    await logged;
    this.#unfinished.delete(logged);
  }

  async close(): Promise<void> {
    await Promise.all(this.#unfinished);
    await this.storage.close();
  }
}
