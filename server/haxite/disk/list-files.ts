import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';

const isHidden = (name: string): boolean => name.startsWith('.');
const isBackupOrPackage = (name: string): boolean => name.endsWith('~') || name === 'node_modules';

/** The files under a folder as sorted `a/b.c` names, without hidden ones. An absent folder has none. */
export function listFiles(folder: string, skip: (name: string) => boolean = isBackupOrPackage): string[] {
  function walk(at: string, above: readonly string[]): string[] {
    const real = existsSync(at) ? realpathSync(at) : undefined;
    // A link may lead back to a folder above it.
    if (real === undefined || above.includes(real)) return [];
    return readdirSync(at, { withFileTypes: true }).flatMap((entry) => {
      if (isHidden(entry.name) || skip(entry.name)) return [];
      const path = join(at, entry.name);
      const kind = entry.isSymbolicLink() ? statSync(path, { throwIfNoEntry: false }) : entry;
      if (kind?.isDirectory()) return walk(path, [...above, real]).map((name) => `${entry.name}/${name}`);
      return kind?.isFile() ? [entry.name] : [];
    });
  }
  return walk(folder, []).sort();
}
