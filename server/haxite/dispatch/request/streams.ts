// A handler's stream, which must never end the process, nor outlive its response.
import { finished, Readable, Transform } from 'node:stream';
import type { FastifyReply } from 'fastify';

const ignore = (): void => {};

export function isStream(body: unknown): body is Readable {
  return typeof body === 'object' && typeof (body as Readable | null)?.pipe === 'function';
}

/** Holds the stream's error until it is sent, and destroys it with the response, whether it was sent or not. */
export function tieToReply(stream: Readable, reply: FastifyReply): void {
  stream.on('error', ignore);
  finished(reply.raw, () => stream.destroy?.());
}

/** What to send for a stream. A failure before the first byte gives an error page, and a later one is logged. */
export function sendable(source: Readable, reply: FastifyReply): Readable {
  // Fastify would read the stream to its end, which may never come.
  if (reply.request.method === 'HEAD' || [204, 304].includes(reply.statusCode)) return Readable.from([]);

  // Writing anything but text or bytes to a response throws, out of the handler's reach.
  const checked = new Transform({
    writableObjectMode: true,
    writableHighWaterMark: 1,
    transform(chunk: unknown, _encoding, done) {
      if (typeof chunk === 'string' || chunk instanceof Uint8Array) done(null, chunk);
      else
        done(
          new TypeError(`A stream given to c.send() must give text or bytes, and gave a ${typeof chunk}.`),
        );
    },
  });
  const { raw } = reply;
  checked.on('error', (err) => {
    if (raw.headersSent) reply.log.error({ err }, 'A stream failed, so its response was cut short.');
  });
  finished(source, { writable: false }, (error) => {
    if (error) checked.destroy(raw.destroyed || raw.writableEnded ? undefined : error);
  });
  return source.pipe(checked);
}
