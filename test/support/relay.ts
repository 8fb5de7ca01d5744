import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** A relay to a server on loopback, which can be slow, go silent, or lead elsewhere. It ends with the test. */
export async function relayTo(url: string) {
  const sockets = new Set<Socket>();
  const silenced = new WeakSet<Socket>();
  const portOf = (address: string) => Number(new URL(address).port);

  function pass(from: Socket, to: Socket) {
    const later = (send: () => void) => setTimeout(() => silenced.has(from) || send(), relay.latencyMs);
    sockets.add(from.on('error', () => {}));
    from.on('data', (data) => later(() => to.write(data))).on('close', () => later(() => to.end()));
    if (relay.openingMs > 0) setTimeout(() => from.resume(), relay.openingMs, from.pause());
  }
  const server = createServer((near) => {
    const far = connect(portOf(relay.target), '127.0.0.1');
    pass(near, far);
    pass(far, near);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });

  const { port } = server.address() as AddressInfo;
  const relay = {
    url: url.replace(`:${portOf(url)}`, `:${port}`),
    port,
    /** Where new connections lead. */
    target: url,
    /** How long a new connection takes to open. */
    openingMs: 0,
    /** How long data takes, each way. */
    latencyMs: 0,
    /** The open connections lose all that is sent on them, as behind a firewall that forgot them. */
    silence: () => sockets.forEach((socket) => silenced.add(socket)),
  };
  return relay;
}
