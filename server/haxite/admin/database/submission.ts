import { createHash } from 'node:crypto';
import { Upload } from '../internal.js';

/** A request's arguments, whose names depend on the table. */
export type Submission = Readonly<Record<string, unknown>>;

export function textsIn(sent: Submission, name: string): string[] {
  const values = Object.hasOwn(sent, name) ? [sent[name]].flat() : [];
  return values.flatMap((value) => {
    if (value instanceof Blob || value instanceof Upload) return [];
    return typeof value === 'object'
      ? value === null
        ? ''
        : JSON.stringify(value)
      : String(value as string);
  });
}

/** The last value wins, as a ticked box follows the hidden input that stands for an unticked one. */
export function textIn(sent: Submission, name: string): string | undefined {
  return textsIn(sent, name).at(-1);
}

/** Row ids travel in one input, a line each, since a form may have only so many. */
export function idsIn(sent: Submission, name: string): string[] {
  return [...new Set(textsIn(sent, name).flatMap((text) => text.split(/\r?\n/)))].filter(Boolean);
}

/** A short digest, by which a form remembers what it showed. Never give it a secret. */
export function fingerprint(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 12);
}
