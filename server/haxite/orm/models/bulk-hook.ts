/**
 * A model's static method under this key runs around each update of many rows, which calls none of the records' hooks.
 * It is for the framework's own models.
 */
export const aroundBulkUpdate = Symbol('aroundBulkUpdate');

/** Writes the values, adds 1 to each field of `increments`, and gives the number of rows. */
export type BulkUpdate = (values: Record<string, unknown>, increments?: string[]) => Promise<number>;
