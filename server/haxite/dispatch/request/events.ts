import { once } from 'node:events';
import { PassThrough, type Readable } from 'node:stream';
import type { Database } from '../../orm/index.js';

/** One server-sent event. */
export interface ServerEvent {
  /** Text is sent as it is, and anything else as JSON. */
  data: unknown;
  /** The name that the browser listens for. The default is `message`. */
  event?: string;
  /** A browser that connects again sends the last one as `Last-Event-ID`. */
  id?: string | number;
}

/** Proxies close a connection that has been silent for 30 to 60 seconds. */
const heartbeatMs = 20_000;

function spell({ data, event, id }: ServerEvent): string {
  const named = Object.entries({ event, id }).filter(([, value]) => value !== undefined);
  const broken = named.find(([, value]) => /[\r\n]/.test(String(value)));
  if (broken) throw new TypeError(`The ${broken[0]} of a server-sent event cannot hold a line break.`);
  const text = typeof data === 'string' ? data : JSON.stringify(data ?? null);
  const lines = [...named, ...text.split(/\r\n?|\n/).map((line) => ['data', line])];
  return `${lines.map((line) => line.join(': ')).join('\n')}\n\n`;
}

/** The text of the events that `source` gives. Destroying the stream stops the source. */
export function eventStream(
  source: (signal: AbortSignal) => AsyncIterable<ServerEvent>,
  database: Database,
): Readable {
  const stream = new PassThrough();
  const stop = new AbortController();
  const { signal } = stop;
  // The first comment sends the headers, which tells the browser that it is connected.
  const beat = (): unknown => stream.writable && !stream.writableNeedDrain && stream.write(':\n\n');
  const heart = setInterval(beat, heartbeatMs).unref();
  beat();
  stream.once('close', () => (clearInterval(heart), stop.abort()));

  async function pump(): Promise<void> {
    for await (const event of source(signal)) {
      if (stream.destroyed) return;
      if (!stream.write(spell(event))) await once(stream, 'drain', { signal });
    }
    stream.end();
  }
  database.run(pump).catch((error: Error) => stream.destroy(error));
  return stream;
}
