import { z } from 'zod';
import { get, Refusal, type Answer, type Args, type Context } from '../dispatch/index.js';
import type { StoredImage } from './fields.js';
import { storeOf } from './running.js';
import { offers } from './holders.js';
import { filesPath, type FileRules } from './rules.js';
import { sendFile, type Sending } from './send.js';
import { copiesOf, copyName } from './sizes.js';

const Address = z.object({ id: z.string(), name: z.string() });

/** A file that the user may not have is as if it did not exist, and so is one that no row holds. */
async function find(c: Context, id: string): Promise<[Sending, FileRules]> {
  const store = storeOf(c.app.database);
  const row = await store.find(id);
  // Its field may have been renamed since, so the others are asked too.
  const holders = store.holders.toSorted(
    (a, b) => Number(b.name === row?.field) - Number(a.name === row?.field),
  );
  for (const holder of holders) {
    const { rules } = holder;
    if (row?.value && (await offers(c.app.database, holder, row.value, c.user)))
      return [{ file: rules.read(row.value), created: row.created, isPublic: rules.isPublic }, rules];
  }
  throw new Refusal(c.refuse(404));
}

export class Downloads {
  @get(`${filesPath}/:id/:name`, Address)
  async file(c: Context, { id }: Args<typeof Address>): Promise<Answer> {
    const [sending] = await find(c, id);
    return sendFile(c, storeOf(c.app.database), sending);
  }

  /** Only the sizes that the field names are made, so a visitor cannot fill the storage with others. */
  @get(`${filesPath}/:id/sizes/:name`, Address)
  async size(c: Context, { id, name }: Args<typeof Address>): Promise<Answer> {
    const [sending, rules] = await find(c, id);
    const image = sending.file as StoredImage;
    const copy = Object.values(rules.sizes ?? {})
      .flatMap((rule) => copiesOf(image, rule))
      .find((each) => copyName(each) === name);
    if (!copy || !rules.allows(image.type)) return c.refuse(404);
    const store = storeOf(c.app.database);
    const size = await store.copy(image, copy);
    const file = { ...image, name: `${image.name.replace(/\.\w+$/, '')}-${name}`, type: 'image/webp', size };
    return sendFile(c, store, { ...sending, file, item: name });
  }
}
