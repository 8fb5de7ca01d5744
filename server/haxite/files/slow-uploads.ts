// Node gives every request the same time to arrive, which a large file needs more than.
import type { Server } from 'node:http';
import type { Socket } from 'node:net';

/** Slower than any real connection, and too fast to hold many open for nothing. */
const leastBytesPerMs = 1;

/** Lets an upload go past the server's request timeout, for as long as it keeps moving. */
export class SlowUploads {
  /** The sockets that are sending files, each with its timer once the timeout has passed. */
  readonly #sending = new Map<Socket, { bytesBefore: number; timer?: NodeJS.Timeout }>();

  constructor(server: Server) {
    const listeners = server.listeners('clientError');
    const passOn = (error: Error, socket: Socket): void => {
      for (const listener of listeners) listener.call(server, error, socket);
    };
    server.removeAllListeners('clientError');
    server.on('clientError', (error: NodeJS.ErrnoException, socket: Socket) => {
      const upload = error.code === 'ERR_HTTP_REQUEST_TIMEOUT' && this.#sending.get(socket);
      if (!upload) return passOn(error, socket);
      const look = (): void => {
        const moved = socket.bytesRead - upload.bytesBefore;
        upload.bytesBefore = socket.bytesRead;
        if (moved < server.requestTimeout * leastBytesPerMs) passOn(error, socket);
        else upload.timer = setTimeout(look, server.requestTimeout);
      };
      look();
    });
  }

  async during<T>(socket: Socket, reading: Promise<T>): Promise<T> {
    this.#sending.set(socket, { bytesBefore: socket.bytesRead });
    try {
      return await reading;
    } catch (error) {
      // Node reports a request's timeout only once, so nothing else would end what this client still sends.
      if (this.#sending.get(socket)?.timer) setTimeout(() => socket.destroy(), 5000).unref();
      throw error;
    } finally {
      clearTimeout(this.#sending.get(socket)?.timer);
      this.#sending.delete(socket);
    }
  }
}
