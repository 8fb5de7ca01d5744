import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';

/** What Node keeps on a server's socket. It has no public way to tell any of these. */
interface HttpSocket extends Socket {
  /** Gone once the connection is upgraded, as to a WebSocket. */
  parser?: unknown;
  _httpMessage?: (ServerResponse & { _header?: string | null }) | null;
  _handle?: { bytesWritten: number; writeQueueSize: number } | null;
}

const looksPerLimit = 24;
const farewellMs = 1000;

/** Node's own timeout waits twice as long when a write is stuck. */
function closeStalled(sockets: ReadonlySet<HttpSocket>, limitMs: number): NodeJS.Timeout {
  const progress = new WeakMap<Socket, { sent: number; looks: number }>();
  return setInterval(() => {
    for (const socket of sockets) {
      const { bytesWritten = 0, writeQueueSize = 0 } = socket._handle ?? {};
      const [sent, last] = [bytesWritten - writeQueueSize, progress.get(socket)];
      if (writeQueueSize === 0) progress.delete(socket);
      else if (last?.sent !== sent) progress.set(socket, { sent, looks: 1 });
      else if (++last.looks >= looksPerLimit) socket.destroy();
    }
  }, limitMs / looksPerLimit).unref();
}

/** Event streams and WebSockets never end by themselves, and their clients connect again. */
function endEndless(sockets: ReadonlySet<HttpSocket>): void {
  for (const socket of sockets) {
    const response = socket._httpMessage;
    // Headers that were given to writeHead() are kept only as text.
    const headers = `content-type: ${String(response?.getHeader('content-type'))}\n${response?._header}`;
    const isEventStream = /^content-type: *text\/event-stream/im.test(headers) && !response?.writableEnded;
    if (isEventStream) response?.on('error', () => {}).end();
    if (isEventStream || !socket.parser) setTimeout(() => socket.destroy(), farewellMs).unref();
  }
}

/** Keeps a server's connections from outliving their use. */
export function watchConnections(fastify: FastifyInstance, silenceMs: number): void {
  const { server } = fastify;
  const sockets = socketsOf(fastify);
  let timer: NodeJS.Timeout | undefined;
  server.on('listening', () => (timer ??= closeStalled(sockets, silenceMs)));
  fastify.addHook('preClose', async () => {
    clearInterval(timer);
    // A request in progress may yet turn into an event stream.
    timer = setInterval(() => (endEndless(sockets), server.closeIdleConnections()), 50).unref();
  });
  fastify.addHook('onClose', async () => clearInterval(timer));
}

const watched = new WeakMap<object, ReadonlySet<Socket>>();

/** The server's open connections, from the first call on. */
export function socketsOf({ server }: FastifyInstance): ReadonlySet<Socket> {
  const known = watched.get(server);
  if (known) return known;
  const sockets = new Set<Socket>();
  watched.set(server, sockets);
  server.on('connection', (socket: Socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  return sockets;
}
