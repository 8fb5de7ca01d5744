import { createHash, randomUUID } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

export function hashOf(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 12);
}

/** Writes by way of `scratchFolder`, so that a server or another build never meets half a file. */
export async function writeAtomically(
  file: string,
  content: string | Uint8Array,
  scratchFolder: string,
): Promise<void> {
  const scratch = join(scratchFolder, `${randomUUID()}.tmp`);
  await mkdir(scratchFolder, { recursive: true });
  await mkdir(dirname(file), { recursive: true });
  await writeFile(scratch, content);
  await rename(scratch, file);
}

/** For `catch`: gives undefined when a file is not there, and throws any other failure again. */
export function ifAbsent(error: NodeJS.ErrnoException): undefined {
  if (error.code === 'ENOENT') return undefined;
  throw error;
}
