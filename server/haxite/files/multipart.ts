// Reads a multipart body as it arrives. Only the inputs of file fields may go past the route's limit.
import { Readable } from 'node:stream';
import { Busboy } from '@fastify/busboy';
import { errorCodes } from 'fastify';
import { BodyError, bodyLimits } from '../dispatch/index.js';

/** Takes one file. It need not read all of it. Undefined stands for an input that was left empty. */
export type FileTaker = (filename: string, content: AsyncIterator<Buffer>) => Promise<unknown>;

interface Multipart {
  payload: Readable;
  contentType: string;
  /** For all that is held in memory: fields, and the files that have no taker. */
  limit: number;
  takerFor(input: string): FileTaker | undefined;
}

const mostFiles = 100;
const sliceBytes = 65_536;
/** For the parts' headers, and the bytes that the parser has not handed on yet. */
const slackBytes = 4 * 2 ** 20;
/** A refused file is read to its end, up to this, so that its form can be shown again with all that was typed. */
const mostDroppedBytes = 100e6;

/** Gives each input's name and value, in order. It ends only when every taker has, even on a failure. */
export async function readMultipart(multipart: Multipart): Promise<[string, unknown][]> {
  const { payload, contentType, limit } = multipart;
  const entries: [string, unknown][] = [];
  const streams: Readable[] = [];
  const bytes = { received: 0, inFiles: 0, held: 0, dropped: 0 };
  const tooLarge = (): Error => new errorCodes.FST_ERR_CTP_BODY_TOO_LARGE();
  let taken = 0;
  let files: Promise<unknown> = Promise.resolve();

  async function* slices(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of payload.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
        for (let at = 0; at < chunk.length; at += sliceBytes) {
          if (bytes.received - bytes.inFiles > limit + slackBytes) throw tooLarge();
          bytes.received += Math.min(sliceBytes, chunk.length - at);
          yield chunk.subarray(at, at + sliceBytes);
        }
      }
    } finally {
      // Many clients read no answer until they have sent everything. The request's timeout ends this.
      payload.resume();
    }
  }

  async function* counted(stream: Readable): AsyncGenerator<Buffer> {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      bytes.inFiles += chunk.length;
      yield chunk;
    }
  }

  async function take(taker: FileTaker, filename: string, stream: Readable): Promise<unknown> {
    const content = counted(stream);
    const value = await taker(filename, content);
    if (value !== undefined && ++taken > mostFiles) throw new BodyError(413, 'tooManyFields', mostFiles);
    for await (const { length } of content)
      if ((bytes.dropped += length) > mostDroppedBytes) throw new TooMuchRefused(value);
    return value;
  }

  async function hold(filename: string, type: string, stream: Readable): Promise<File | ''> {
    const chunks: Buffer<ArrayBuffer>[] = [];
    for await (const chunk of stream as AsyncIterable<Buffer<ArrayBuffer>>) {
      if ((bytes.held += chunk.length) > limit) throw tooLarge();
      chunks.push(chunk);
    }
    return filename || chunks.length > 0 ? new File(chunks, filename, { type }) : '';
  }

  const source = Readable.from(slices(), { objectMode: false });
  try {
    await new Promise<void>((resolve, reject) => {
      const malformed = (): void => reject(new BodyError(400, 'malformed'));
      const parser = parserFor(contentType, limit);
      parser.on('field', (name, value) => {
        entries.push([name, value]);
        if ((bytes.held += Buffer.byteLength(value)) > limit) reject(tooLarge());
      });
      parser.on('file', (name, stream, sentName: string | undefined, _encoding, type) => {
        const filename = sentName ?? '';
        streams.push(stream.on('error', malformed));
        const entry: [string, unknown] = [name, undefined];
        entries.push(entry);
        files = files.then(async () => {
          const taker = multipart.takerFor(name);
          entry[1] = await (taker ? take(taker, filename, stream) : hold(filename, type, stream));
        });
        files.catch(reject);
      });
      parser.on('partsLimit', () => reject(new BodyError(413, 'tooManyFields', bodyLimits.fields)));
      parser.on('error', malformed).on('finish', resolve);
      // A visitor who leaves is no fault of the site's.
      source.on('error', (error) =>
        error instanceof errorCodes.FST_ERR_CTP_BODY_TOO_LARGE ? reject(error) : malformed(),
      );
      source.pipe(parser);
    });
    await files;
    return entries.filter(([, value]) => value !== undefined);
  } catch (error) {
    source.unpipe();
    for (const stream of [source, ...streams]) stream.destroy();
    await files.catch(() => undefined);
    throw error;
  }
}

/** A refused file went on for too long. `value` is what its taker gave. */
export class TooMuchRefused extends Error {
  constructor(readonly value: unknown) {
    super('A file that was refused is too large to read to its end.');
  }
}

function parserFor(contentType: string, limit: number): ReturnType<typeof Busboy> {
  try {
    return Busboy({
      headers: { 'content-type': contentType },
      limits: { parts: bodyLimits.fields, fieldSize: limit + 1 },
    });
  } catch {
    throw new BodyError(400, 'malformed');
  }
}
