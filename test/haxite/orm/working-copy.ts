import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { loadMigrations, writeMigration, type AnyModel } from '../../../server/haxite/orm/index.js';
import { tempFolder } from '../../support/folders.js';

/** The `migrations/` folder of one git branch. */
export function workingCopy() {
  const folder = tempFolder();
  const self = {
    folder,
    sets: async () => [{ source: 'site', migrations: await loadMigrations(folder) }],
    diff: async (name: string, models: AnyModel[], renames: string[] = []) =>
      writeMigration({ folder, name, models, sets: await self.sets(), renames, allowLoss: true }),
    /** A new working copy, with the files of this one and of `others`. */
    merged(...others: { folder: string }[]) {
      const copy = workingCopy();
      for (const each of [self, ...others]) cpSync(each.folder, copy.folder, { recursive: true });
      return copy;
    },
    delete: (name: string) => rmSync(join(folder, `${name}.ts`)),
  };
  return self;
}
