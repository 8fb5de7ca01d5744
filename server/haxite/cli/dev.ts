import { once } from 'node:events';
import { createServer } from 'node:http';
import { isIPv6, type AddressInfo, type Socket } from 'node:net';
import { readConfig } from '../app/config.js';
import { listenError, localOrigin } from '../app/listen.js';
import { findProject } from '../app/project.js';
import { exitOnSignal } from '../app/shutdown.js';
import { Browsers, withFindings } from '../dev/browsers.js';
import { forward, forwardUpgrade, type ScriptFor } from '../dev/proxy.js';
import { Supervisor } from '../dev/supervisor.js';
import { watch } from '../dev/watch.js';

/** `haxite dev`: holds the port, and passes requests to a process that it keeps up to date with the files. */
export async function dev(): Promise<void> {
  const project = findProject();
  const config = readConfig(project.root);
  const browsers = await Browsers.open();
  const supervisor = new Supervisor(project, browsers);

  const server = createServer((request, response) => {
    if (browsers.serve(request, response)) return;
    void supervisor.port().then((port) => {
      if (port === undefined) return browsers.sendFailure(request, response);
      const plain = browsers.scriptFor(request);
      if (plain === undefined) return forward(request, response, port);
      const sent = { uri: request.url ?? '/', origin: `http://${request.headers.host}` };
      const forPage: ScriptFor = async (html, policy) =>
        withFindings(plain, await supervisor.inspect({ ...sent, html, policy }), html);
      forward(request, response, port, { plain, forPage });
    });
  });
  server.on('upgrade', (request, socket: Socket, head) => {
    socket.on('error', () => socket.destroy());
    void supervisor
      .port()
      .then((port) => (port === undefined ? socket.destroy() : forwardUpgrade(request, socket, head, port)));
  });
  await once(server.listen(config.port, config.host), 'listening').catch((cause: NodeJS.ErrnoException) => {
    throw listenError(config, cause);
  });

  const watching = watch(project, (change) => supervisor.apply(change));
  exitOnSignal(async () => {
    await supervisor.stop();
    await (await watching).unsubscribe();
    return 0;
  });
  console.log('Starting…');
  const { port } = server.address() as AddressInfo;
  supervisor.start(watching, localOrigin(config.host, port));
  await watching;
  await supervisor.port();
  const host = isIPv6(config.host) ? `[${config.host}]` : config.host;
  console.log(`The site is at http://${host}:${port}/ (Ctrl-C stops it).`);
  await once(server, 'close');
}
