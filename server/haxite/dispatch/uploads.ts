// What the dispatcher, forms and the admin ask of files/, which lies above the first two.
import type { FileCodec, StoredFile, Unreadable } from '../orm/index.js';
import type { App } from './app.js';
import type { Context } from './request/context.js';

/** What a form sent for a file field. It stands in the request's body, under its input's name. */
export class Upload {
  /** Set once a page has the token, which keeps the file for that form's next sending. */
  isShown = false;

  constructor(
    /** Null asks to remove the field's file. */
    readonly value: StoredFile | Unreadable | null,
    /** The same for the same content, which tells a form that is sent twice. */
    private readonly digest = '',
    readonly token = '',
  ) {}

  toJSON(): string {
    return this.digest;
  }
}

export interface FileInput {
  codec: FileCodec;
  name: string;
  label: string;
  /** The `Upload` that was sent, or a list of them. */
  sent: unknown;
  saved: StoredFile | null | undefined;
  nullable: boolean;
}

export interface Uploads {
  /** `read` fills the request's body. `settle` removes the files that the request neither saved nor showed. */
  open(c: Context): { read(): Promise<void>; settle(): Promise<void> };
  /** What goes with a file input: the file that it has, a box to remove that, and the field's limit in words. */
  describe(c: Context, input: FileInput): { markup: string; hint: string; hasFile: boolean };
}

/** The files part adds its app here as it starts. */
export const appUploads = new WeakMap<App, Uploads>();
