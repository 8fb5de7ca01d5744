import { Readable } from 'node:stream';
import type { Answer, Context } from '../dispatch/index.js';
import { definitionOf, type AnyModel, type StoredFile } from '../orm/index.js';
import type { Part } from '../parts/part.js';
import { filesPart } from './part.js';
import { FileRefused } from './refusal.js';
import { storeOf } from './running.js';
import { sendFile } from './send.js';

type FileField<R> = { [Name in keyof R]: NonNullable<R[Name]> extends StoredFile ? Name : never }[keyof R] &
  string;
type Source = string | Uint8Array | Blob | AsyncIterable<Uint8Array | string>;

interface Files {
  (): Part;
  /**
   * Stores content for a field, and gives the value to save in it. Content that the field refuses is a `ValidationError`.
   *
   * @example await order.update({ invoice: await files.store(Order, 'invoice', pdf, 'invoice.pdf') });
   */
  store<R, Name extends FileField<R>>(
    model: AnyModel & { prototype: R },
    field: Name,
    content: Source,
    name: string,
  ): Promise<NonNullable<R[Name]>>;
  /**
   * Gives a stream of a file's content. It asks no policy.
   *
   * @example const bytes = await buffer(await files.read(order.invoice));
   */
  read(file: StoredFile): Promise<Readable>;
  /**
   * Answers with a file, as its own address would. It asks no policy, so the route's guards decide.
   *
   * @example return files.send(c, order.invoice);
   */
  send(c: Context, file: StoredFile): Promise<Answer>;
}

async function store(model: AnyModel, field: string, content: Source, name: string): Promise<StoredFile> {
  const { file: codec } = definitionOf(model).fieldsByName.get(field) ?? {};
  if (!codec) throw new TypeError(`${model.name}.${field} is not a file() or image() field.`);
  const running = storeOf();
  const isWhole = typeof content === 'string' || content instanceof Uint8Array;
  const chunks = content instanceof Blob ? content.stream() : isWhole ? [content] : content;
  const stream = Readable.from(chunks, { objectMode: false });
  try {
    const { defaultLanguage } = running.app.texts;
    const [file] = await running.add(running.holderOf(codec), name, stream.iterator(), defaultLanguage);
    return file;
  } catch (error) {
    throw error instanceof FileRefused ? error.on(model.name, field) : error;
  } finally {
    stream.destroy();
  }
}

/**
 * The part that stores and serves what `file()` and `image()` fields hold, on disk or in the bucket of `FILES_URL`.
 *
 * @example export default defineSite({ folder: import.meta.dirname, routes: Site, parts: [files()] });
 */
export const files: Files = Object.assign(() => filesPart, {
  store: store as Files['store'],
  read: async (file: StoredFile) => storeOf().read(file),
  send: async (c: Context, file: StoredFile) => sendFile(c, storeOf(c.app.database), { file }),
});
