/** A session's data: the framework's keys as they are, and the site's behind a dot. */
export type Data = Record<string, unknown>;

export const siteKey = (key: string): string => `.${key}`;

/** Changes data in place. It may run again on newer data, after a write by another request. */
export type Change = (data: Data) => void;

export class SessionTooLargeError extends Error {
  override name = 'SessionTooLargeError';
}

/** Gives the JSON of the changed data. */
export function applyChanges(json: string, changes: readonly Change[], maxBytes: number): string {
  const data = JSON.parse(json) as Data;
  for (const change of changes) change(data);
  const changed = JSON.stringify(data);
  const bytes = Buffer.byteLength(changed);
  if (bytes > maxBytes && bytes > Buffer.byteLength(json)) {
    const size = (key: string): number => JSON.stringify(data[key] ?? null).length;
    const largest = Object.keys(data).reduce((a, b) => (size(a) >= size(b) ? a : b));
    throw new SessionTooLargeError(
      `A session's data would take ${bytes} bytes, and the limit is ${maxBytes}. ` +
        `The largest key is "${largest.replace(/^\./, '')}". Nothing was written.`,
    );
  }
  return changed;
}
