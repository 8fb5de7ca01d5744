// The uploads of one request, from its body until its answer has gone.
import { createHash, hash } from 'node:crypto';
import { Readable } from 'node:stream';
import { z } from 'zod';
import {
  addField,
  BodyError,
  fieldAt,
  networkOf,
  readArguments,
  Refusal,
  translate,
  Upload,
} from '../dispatch/index.js';
import type { Context, Route, SentValues } from '../dispatch/index.js';
import { Unreadable, type FileCodec, type StoredFile } from '../orm/index.js';
import { fileInputs } from './control.js';
import type { FileStore } from './file-store.js';
import type { Holder } from './holders.js';
import { readMultipart, TooMuchRefused } from './multipart.js';
import { FileRefused } from './refusal.js';
import type { SlowUploads } from './slow-uploads.js';

interface Input {
  holder: Holder;
  isList: boolean;
}

const anything = z.looseObject({});

/** Refuses a record in the path that is hidden or may not be changed, before any file is stored for it. */
async function requirePath(c: Context, { shape, pathParams }: Route): Promise<void> {
  const fields = new Map(
    [...shape.fields].filter(([name, { source }]) => source && pathParams.includes(name)),
  );
  const path = c.request.params as SentValues;
  const params = Object.fromEntries([...fields.keys()].map((name) => [name, path[name]]));
  const { errors } = await readArguments(
    anything,
    { fields, open: false },
    params,
    { path, query: {}, origin: 'form' },
    c,
  );
  if (errors.size > 0) throw new Refusal(c.refuse(404));
}

function takeAll(values: SentValues, name: string): string[] {
  const all = [values[name]].flat().filter((value) => typeof value === 'string');
  delete values[name];
  return all;
}

export class Receiver {
  readonly #route: Route;
  readonly #stored: { upload: Upload; file: StoredFile; holder: Holder }[] = [];
  #findOwn: ((input: string) => FileCodec | undefined) | undefined;

  constructor(
    private readonly c: Context,
    private readonly store: FileStore,
    private readonly slow: SlowUploads,
  ) {
    this.#route = c.route as Route;
  }

  async read(): Promise<void> {
    const { request } = this.c;
    const { body } = request;
    // Only a parsed form has no prototype.
    const isForm = body != null && Object.getPrototypeOf(body) === null;
    if (!isForm && !(body instanceof Readable)) return;
    request.body = undefined;
    this.#findOwn = this.#route.fileFields?.(this.c as never);
    const values = body instanceof Readable ? await this.#readStream(body) : (body as SentValues);
    for (const name of takeAll(values, fileInputs.remove))
      if (this.#input(name)?.isList === false) values[name] ||= new Upload(null, fileInputs.remove);
    await this.#addKept(values);
    request.body = values;
  }

  settle(): Promise<void> {
    return this.store.tidy(this.#removeUnused());
  }

  #input(name: string): Input | undefined {
    const { shape } = this.#route;
    const path = name.replace(/\[\]$/, '').replaceAll(']', '').split('[');
    const field = shape.fields.get(name) ?? fieldAt(shape, path);
    const codec = this.#findOwn ? this.#findOwn(name) : (field?.item ?? field)?.about.stored?.();
    return (
      codec && {
        holder: this.store.holderOf(codec),
        isList: field?.item !== undefined || name.includes('[]'),
      }
    );
  }

  async #readStream(payload: Readable): Promise<SentValues> {
    const { c } = this;
    const { request } = c;
    await requirePath(c, this.#route);
    const seen = new Set<string>();
    const reading = readMultipart({
      payload,
      contentType: request.headers['content-type'] ?? '',
      limit: request.routeOptions.bodyLimit,
      takerFor: (name) => {
        const input = this.#input(name);
        if (!input) return undefined;
        if (seen.has(name) && !input.isList) throw new BodyError(400, 'malformed');
        seen.add(name);
        // Browsers escape a name's quotes in this way, and nothing else that a label can have.
        return (filename, content) => this.#take(input.holder, filename.replaceAll('%22', '"'), content);
      },
    });
    const entries = await this.slow.during(request.raw.socket, reading).catch((error: unknown) => {
      if (!(error instanceof TooMuchRefused)) throw error;
      throw new Refusal(c.refuse(413, translate(c, ((error.value as Upload).value as Unreadable).error)));
    });
    const values = Object.create(null) as SentValues;
    for (const [name, value] of entries) addField(values, name, value);
    return values;
  }

  async #take(holder: Holder, filename: string, content: AsyncIterator<Buffer>): Promise<Upload | undefined> {
    const digest = createHash('sha256').update(JSON.stringify(filename));
    let isEmpty = true;
    async function next(): Promise<IteratorResult<Buffer>> {
      const step = await content.next();
      isEmpty &&= Boolean(step.done);
      if (!step.done) digest.update(step.value);
      return step;
    }
    try {
      const [file, token] = await this.store.add(holder, filename, { next }, this.c.lang);
      const upload = new Upload(file, digest.digest('hex'), token);
      this.#stored.push({ upload, file, holder });
      return upload;
    } catch (error) {
      if (!(error instanceof FileRefused)) throw error;
      // An input that was left empty sends a part with no name and no bytes.
      if (isEmpty && !filename) return undefined;
      return new Upload(new Unreadable(error.error.message, error.error.args), digest.digest('hex'));
    }
  }

  /** Puts back the uploads of the form's earlier sending, in the inputs that were left empty since. */
  async #addKept(values: SentValues): Promise<void> {
    const kept = Object.create(null) as SentValues;
    for (const text of takeAll(values, fileInputs.kept)) {
      const [, token = '', name = ''] = /^(\w+) (.+)$/s.exec(text) ?? [];
      const input = this.#input(name);
      if (!input || values[name]) continue;
      const file = await this.store.kept(input.holder, token);
      addField(
        kept,
        name,
        file ? new Upload(file, token, token) : new Upload(new Unreadable('haxite.files.expired')),
      );
    }
    Object.assign(values, kept);
  }

  async #removeUnused(): Promise<void> {
    const shown = this.#stored.filter(({ upload }) => upload.isShown).map(({ file }) => file);
    const { user, session } = this.c;
    if (shown.length > 0)
      await this.store.keep(shown, hash('sha256', user ? `user ${user.id}` : networkOf(session.ip)));
    const unshown = this.#stored.filter(({ upload }) => !upload.isShown);
    const held = await this.store.holdersOf(unshown.map(({ file, holder }) => holder.rules.write(file)));
    for (const { file, holder } of unshown) {
      if (held.has(holder.rules.write(file))) continue;
      holder.rules.disown(file);
      await this.store.remove(file.id);
    }
  }
}
