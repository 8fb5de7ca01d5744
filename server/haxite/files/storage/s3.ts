import type { Readable } from 'node:stream';
import type { Bucket } from './address.js';
import { S3Client, textsIn } from './s3-client.js';
import type { ByteRange, Content, Storage } from './storage.js';

const partBytes = 8 * 2 ** 20;

/** Cuts content into parts, each of which overwrites the one before. The last may be short, and no other is. */
async function* partsOf(content: Content): AsyncGenerator<[part: Buffer, isLast: boolean]> {
  const part = Buffer.allocUnsafeSlow(partBytes);
  let length = 0;
  for await (const chunk of content) {
    for (let at = 0; at < chunk.length;) {
      if (length === partBytes) {
        yield [part, false];
        length = 0;
      }
      const piece = chunk.subarray(at, at + partBytes - length);
      part.set(piece, length);
      length += piece.length;
      at += piece.length;
    }
  }
  yield [part.subarray(0, length), true];
}

export class S3Storage implements Storage {
  readonly #client: S3Client;
  readonly #prefix: string;

  constructor(bucket: Bucket) {
    this.#client = new S3Client(bucket);
    this.#prefix = bucket.prefix;
  }

  #key(id: string, item = ''): string {
    return `${this.#prefix}${id}/${item}`;
  }

  /** An upload's length is not known until it ends, and S3 needs one, so a large file goes in parts. */
  async write(id: string, item: string, content: Content): Promise<void> {
    const [client, key] = [this.#client, this.#key(id, item)];
    const sent: string[] = [];
    let uploadId: string | undefined;
    for await (const [body, isLast] of partsOf(content)) {
      if (isLast && uploadId === undefined) {
        await client.call('PUT', key, { body });
        return;
      }
      uploadId ??= textsIn(await client.call('POST', key, { query: { uploads: '' } }), 'UploadId').join();
      const partNumber = String(sent.length + 1);
      const { headers } = (await client.send('PUT', key, { query: { partNumber, uploadId }, body })).resume();
      sent.push(`<Part><PartNumber>${partNumber}</PartNumber><ETag>${headers.etag}</ETag></Part>`);
      if (!isLast) continue;
      const list = `<CompleteMultipartUpload>${sent.join('')}</CompleteMultipartUpload>`;
      await client.call('POST', key, { query: { uploadId }, body: list });
    }
  }

  read(id: string, item: string, range?: ByteRange): Promise<Readable> {
    const headers = range && { range: `bytes=${range.start}-${range.end}` };
    return this.#client.send('GET', this.#key(id, item), { headers });
  }

  async sizeOf(id: string, item: string): Promise<number | undefined> {
    const response = (await this.#client.send('HEAD', this.#key(id, item), { mayBeAbsent: true })).resume();
    return response.statusCode === 404 ? undefined : Number(response.headers['content-length']);
  }

  async remove(id: string): Promise<void> {
    const [client, prefix] = [this.#client, this.#key(id)];
    const unfinished = await client.call('GET', '', { query: { uploads: '', prefix } });
    const keys = textsIn(unfinished, 'Key');
    for (const [at, uploadId] of textsIn(unfinished, 'UploadId').entries())
      await client.call('DELETE', keys[at] as string, { query: { uploadId }, mayBeAbsent: true });
    const items = await client.call('GET', '', { query: { 'list-type': '2', prefix } });
    for (const key of textsIn(items, 'Key')) await client.call('DELETE', key, { mayBeAbsent: true });
  }

  async close(): Promise<void> {
    this.#client.close();
  }
}
