import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Address } from './address.js';
import { DiskStorage } from './disk.js';
import type { Storage } from './storage.js';

/** A relative folder is taken from the site's `root`. */
export async function openStorage(address: Address, root: string): Promise<Storage> {
  if (address === 'temporary') return new DiskStorage(join(tmpdir(), `haxite-files-${randomUUID()}`), true);
  if ('folder' in address) return new DiskStorage(resolve(root, address.folder));
  const { S3Storage } = await import('./s3.js');
  return new S3Storage(address.bucket);
}
