// Answers with a stored file, with validators and ranges.
import { Readable } from 'node:stream';
import { holdsTag, type Answer, type Context } from '../dispatch/index.js';
import type { StoredFile } from '../orm/index.js';
import { original, type FileStore } from './file-store.js';
import type { ByteRange } from './storage/storage.js';

export interface Sending {
  /** For a resized copy, with the copy's own name, type and size. */
  file: StoredFile;
  item?: string;
  created?: number;
  isPublic?: boolean;
}

/** A browser shows these with no way to run what is in them. It saves any other. */
const shownTypes = /^(image\/(jpeg|png|webp|gif|avif)$|video\/|audio\/)/;
const policy =
  "default-src 'none'; img-src 'self'; media-src 'self'; style-src 'unsafe-inline'; frame-ancestors 'none'";
/** A file's content never changes. This is how long one that was removed may stay in caches. */
const publicSeconds = 86_400;

function isCached({ request }: Context, etag: string, modified: string | undefined): boolean {
  return (
    holdsTag(request, etag) ??
    Date.parse(request.headers['if-modified-since'] ?? '') >= Date.parse(modified ?? '')
  );
}

/** A header that cannot be read, or asks for several ranges, gets the whole file, as HTTP allows. */
async function rangeOf(
  { request }: Context,
  size: number,
  validators: unknown[],
): Promise<ByteRange | 'outside' | undefined> {
  const { range = '', 'if-range': condition } = request.headers;
  if (!/^bytes=[\d\s,-]*\d[\d\s,-]*$/.test(range) || request.method !== 'GET') return undefined;
  if (condition !== undefined && !validators.includes(condition)) return undefined;
  // A suffix that is longer than the file stands for all of it.
  const asked = range.replace(/^bytes=-(\d+)$/, (_, count) => `bytes=-${Math.min(Number(count), size)}`);
  const { default: parseRange } = await import('range-parser');
  const ranges = parseRange(size, asked, { combine: true });
  if (ranges === -1) return 'outside';
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
}

export async function sendFile(c: Context, store: FileStore, sending: Sending): Promise<Answer> {
  const { file, item = original, created, isPublic } = sending;
  const { reply, request } = c;
  const etag = `"${file.id}-${item}"`;
  const modified = created === undefined ? undefined : new Date(created).toUTCString();
  const range = await rangeOf(c, file.size, [etag, modified]);
  const isFresh = isCached(c, etag, modified);
  if (range === 'outside' && !isFresh) {
    reply.header('content-range', `bytes */${file.size}`);
    return c.send('', { status: 416 });
  }
  const part = typeof range === 'object' ? range : undefined;
  const body = isFresh || request.method === 'HEAD' ? Readable.from([]) : await store.read(file, item, part);

  reply.headers({
    etag,
    ...(modified && { 'last-modified': modified }),
    // A browser asks again each time for a private file, so that the policy decides each time.
    'cache-control': isPublic ? `public, max-age=${publicSeconds}, immutable` : 'private, no-cache',
    'content-security-policy': policy,
    'accept-ranges': 'bytes',
  });
  const type = /html$|[/+]xml$/.test(file.type) ? 'application/octet-stream' : file.type;
  if (isFresh) return c.send(body, { status: 304, type });
  reply.header('content-length', part ? part.end - part.start + 1 : file.size);
  if (part) reply.header('content-range', `bytes ${part.start}-${part.end}/${file.size}`);
  const answer = c.send(body, { status: part ? 206 : 200, type, filename: file.name });
  if (shownTypes.test(type))
    reply.header(
      'content-disposition',
      String(reply.getHeader('content-disposition')).replace('attachment', 'inline'),
    );
  return answer;
}
