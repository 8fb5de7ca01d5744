/** Why a value was refused: a text id with its arguments, or a plain sentence. */
export interface FieldError {
  message: string;
  args?: Record<string, unknown>;
}

/** The errors of a record, by field. */
export type FieldErrors = Record<string, FieldError>;

// For logs and stack traces. Visitors read the texts of the same ids in locales/.
const reasons = {
  required: 'is required',
  notText: 'must be text, with no null or broken characters',
  tooLong: 'must have at most {max} characters',
  notUuid: 'must be a UUID',
  notInteger: 'must be a whole number',
  notNumber: 'must be a number',
  outOfRange: 'must be between {min} and {max}',
  tooManyDigits: 'must have at most {whole} digits before the decimal point and {scale} after it',
  notBoolean: 'must be true or false',
  notDate: 'must be a date written YYYY-MM-DD',
  notTimestamp: 'must be a Date in the years 1 to 9999',
  notInList: 'must be one of: {values}',
  notJson: 'must be plain JSON data',
  notBytes: 'must be a Uint8Array',
  notFile: 'must be a file that was uploaded to this field, or given by files.store() for it',
  notLanguage: 'has a text for "{name}", which is not the tag of a language',
  notOfType: 'is not a value of the type {type}',
  readOnly: 'cannot be changed',
  taken: 'is already taken',
  notFound: 'refers to a record that does not exist',
};
const prefix = 'haxite.model.';

export function refusal(reason: keyof typeof reasons, args?: FieldError['args']): FieldError {
  return args ? { message: prefix + reason, args } : { message: prefix + reason };
}

/** Gives an English phrase such as `title is required`. */
export function explain(field: string, { message, args }: FieldError): string {
  if (!message.startsWith(prefix)) return `${field}: ${message}`;
  const reason = (reasons as Record<string, string>)[message.slice(prefix.length)] ?? message;
  return `${field} ${reason.replace(/\{(\w+)\}/g, (_, name: string) => String(args?.[name]))}`;
}

/** A record was refused, and nothing was written; `errors` says why, by field. */
export class ValidationError extends Error {
  override name = 'ValidationError';

  constructor(
    subject: string,
    readonly errors: FieldErrors,
    options?: ErrorOptions,
  ) {
    const phrases = Object.entries(errors).map(([field, error]) => explain(field, error));
    super(`${subject} is not valid: ${phrases.join('; ')}`, options);
  }
}

/** The row of a record was deleted after the record was read. */
export class MissingRowError extends Error {
  override name = 'MissingRowError';
}

/** A row cannot be deleted, or its key changed, while other rows refer to it. */
export class RowInUseError extends Error {
  override name = 'RowInUseError';
}

/** A model's policy does not let the user do this, and nothing was written. */
export class NotAllowedError extends Error {
  override name = 'NotAllowedError';
}

/** In a browser: someone else has changed the row since this record was read, and nothing was written. */
export class ConflictError extends Error {
  override name = 'ConflictError';
}

/** The database is down, silent or locked; the same call may work later. */
export class DatabaseUnavailableError extends Error {
  override name = 'DatabaseUnavailableError';
}
