import { ValidationError, type FieldError } from '../orm/index.js';

/** A file that its field does not take. `reason` is the last part of a text id below `haxite.files`. */
export class FileRefused extends Error {
  override name = 'FileRefused';
  readonly error: FieldError;

  constructor(
    reason: 'empty' | 'tooLarge' | 'wrongType' | 'tooManyPixels' | 'brokenImage',
    /** For logs and stack traces. */
    inEnglish: string,
    args?: FieldError['args'],
  ) {
    super(inEnglish);
    this.error = { message: `haxite.files.${reason}`, args };
  }

  on(model: string, field: string): ValidationError {
    const error = new ValidationError(model, { [field]: this.error });
    error.message = `${model}.${field} does not take this file. ${this.message}`;
    return error;
  }
}
