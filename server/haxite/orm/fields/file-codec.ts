// What models know of a field that names a stored file. The rest is in files/, which lies above them.

/** A file, as a record holds it. It is plain data, which is also its JSON. */
export interface StoredFile {
  /** Never shared with another file, nor used again. */
  readonly id: string;
  /** What its sender called it. This is only a label. */
  readonly name: string;
  /** The media type of its content, such as `application/pdf`. */
  readonly type: string;
  /** In bytes. */
  readonly size: number;
  /** The path that downloads it. */
  readonly url: string;
}

export interface FileCodec {
  /** What a file input may offer. */
  readonly accept: string | undefined;
  read(text: string): StoredFile;
  write(file: StoredFile): string;
  /** Whether this very object was read from this field, or stored for it. Anyone could write a look-alike. */
  owns(value: unknown): boolean;
}
