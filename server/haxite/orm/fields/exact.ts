// Values that a field's JavaScript type cannot hold exactly, on their way back to the database.

/** A value that a field's type cannot hold at all, such as a zero date. The database checks it. */
export class Verbatim {
  constructor(
    readonly text: string,
    readonly parameter: unknown = text,
  ) {}
}

// Kept beside the value, so that a model's rules and hooks get a plain Date or plain JSON data.
const spellings = new WeakMap<object, { text: string; time: number | undefined }>();

const timeOf = (value: object): number | undefined => (value instanceof Date ? value.getTime() : undefined);

/** Notes the text to store for a time or for JSON data, which may have more digits than the value. */
export function withSpelling<T extends object>(value: T, text: string): T {
  spellings.set(value, { text, time: timeOf(value) });
  return value;
}

/** Undoes `withSpelling`. A Date that has been set to another time has none. */
export function spellingOf(value: unknown): string | undefined {
  const spelling = spellings.get(value as object);
  return spelling && spelling.time === timeOf(value as object) ? spelling.text : undefined;
}
