// Removes the files that no row holds. It asks the models' columns, so it does not matter how a row went.
import { keptMs, type FileStore } from './file-store.js';

export interface SweepOptions {
  /** How long a file must have been seen unused. A transaction or a form may be about to use a newer one. */
  waitMs?: number | undefined;
  /** Also removes the files of fields that no model has. Another version of the site may have them. */
  oldFields?: boolean | undefined;
  signal?: AbortSignal;
}

const batch = 500;

/** Gives the number of files removed. Several processes can sweep at once. */
export async function sweep(
  store: FileStore,
  { waitMs = 2 * keptMs, oldFields, signal }: SweepOptions = {},
): Promise<number> {
  const { table, holders } = store;
  let removed = 0;
  for (let last: string | undefined = ''; last !== undefined;) {
    const rows = await table.after(last, batch);
    const held = await store.holdersOf(rows.flatMap(({ value }) => value ?? []));
    const now = Date.now();
    for (const { id, field, value, unused } of rows) {
      if (signal?.aborted) return removed;
      const holder = held.get(value ?? '');
      if (holder) {
        if (unused !== null || field !== holder.name)
          await table.update(id, { unused: null, field: holder.name });
      } else if (!oldFields && !holders.some(({ name }) => name === field)) continue;
      else if ((unused ?? now) <= now - waitMs) {
        await store.remove(id);
        removed++;
      } else if (unused === null) await table.update(id, { unused: now });
    }
    last = rows[batch - 1]?.id;
  }
  return removed;
}
