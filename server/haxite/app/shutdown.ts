import { once } from 'node:events';
import { Server } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { App } from '../dispatch/index.js';
import { socketsOf } from './connections.js';

export const shutdownLimits = {
  /** For a request that is already on its way down an idle connection. */
  graceMs: 500,
  /** For the requests in progress. */
  drainMs: 25_000,
  /** For the whole shutdown, should a store hang as well. */
  exitMs: 29_000,
};

const sweepMs = 100;

/** Call it before listening. Gives the function that closes the app, and tells whether every request finished. */
export function prepareShutdown(app: App, { graceMs, drainMs } = shutdownLimits): () => Promise<boolean> {
  const { server } = app.fastify;
  const sockets = socketsOf(app.fastify);

  function closeIdle(): void {
    server.closeIdleConnections();
    // Browsers open connections ahead of need, and Node does not count those as idle.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  }

  return async () => {
    let finished = true;
    const deadline = setTimeout(() => {
      finished = false;
      app.fastify.log.error(`Cut off ${sockets.size} connection(s) still busy after ${drainMs / 1000} s.`);
      for (const socket of sockets) socket.destroy();
    }, drainMs);

    // HTTP's own close() drops idle connections at once, and a proxy may not repeat a POST that it loses so.
    server.prependListener('request', (_request, response) => response.setHeader('connection', 'close'));
    Server.prototype.close.call(server);
    const emptied = once(server, 'close');
    await Promise.race([emptied, sleep(graceMs)]);

    const sweep = setInterval(closeIdle, sweepMs);
    try {
      await app.close();
      return finished;
    } finally {
      clearInterval(sweep);
      clearTimeout(deadline);
    }
  };
}

/** An npm script that is this server alone, in the foreground. */
const ownScript = /^"?(haxite|node [^&]*main\.[jt]s)\b[^&]*$/;

/** npm passes a signal to its shell, and Debian's shell dies without passing it on, which leaves an orphan. */
function whenNpmIsStopped(stop: () => void): void {
  if (!ownScript.test(process.env['npm_lifecycle_script'] ?? '')) return;
  const parent = process.ppid;
  setInterval(() => process.ppid === parent || stop(), sweepMs).unref();
}

/** Runs `stop` once, on SIGTERM, on Ctrl-C, or when the returned function is called, and exits with its code. */
export function exitOnSignal(stop: () => Promise<number>): (leastCode: number) => void {
  let stopping = false;
  function exit(leastCode: number): void {
    if (stopping) return;
    stopping = true;
    setTimeout(() => process.exit(1), shutdownLimits.exitMs);
    stop().then(
      (code) => process.exit(Math.max(code, leastCode)),
      (error: unknown) => {
        console.error(error);
        process.exit(1);
      },
    );
  }
  // Not `once`: a terminal, npm and a primary process may each pass on the same signal.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => exit(0));
  whenNpmIsStopped(() => exit(0));
  return exit;
}
