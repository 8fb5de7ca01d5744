import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';

/** The files under a folder as sorted `a/b.c` names, without hidden ones. An absent folder has none. */
export async function listFiles(folder: string, ancestors: readonly string[] = []): Promise<string[]> {
  const real = await realpath(folder).catch(ifAbsent);
  // A link may lead back to a folder above it.
  if (real === undefined || ancestors.includes(real)) return [];
  const names: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    if (entry.name.startsWith('.') || entry.name.endsWith('~') || entry.name === 'node_modules') continue;
    const path = join(folder, entry.name);
    const kind = entry.isSymbolicLink() ? await stat(path).catch(ifAbsent) : entry;
    if (kind?.isFile()) names.push(entry.name);
    if (kind?.isDirectory()) {
      for (const name of await listFiles(path, [...ancestors, real])) names.push(`${entry.name}/${name}`);
    }
  }
  return names.sort();
}

/** For `catch`: gives undefined when a file is not there, and throws any other failure again. */
export function ifAbsent(error: NodeJS.ErrnoException): undefined {
  if (error.code === 'ENOENT') return undefined;
  throw error;
}
