import { request as send, type IncomingMessage, type ServerResponse } from 'node:http';
import { connect, type Socket } from 'node:net';
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { addressHeader } from './messages.js';

/** They would get a page that is compressed, or cached with an old script tag. */
const notForPages = ['accept-encoding', 'if-none-match', 'if-modified-since', 'range'];

function headersOf({ headers, socket }: IncomingMessage): IncomingMessage['headers'] {
  return { ...headers, [addressHeader]: socket.remoteAddress ?? '' };
}

function withScript(page: Buffer, script: string): Buffer {
  const headEnd = page.indexOf('</head>');
  const at = headEnd < 0 ? page.length : headEnd;
  return Buffer.concat([page.subarray(0, at), Buffer.from(script), page.subarray(at)]);
}

/** Gives the script tag for a page, with what is wrong on it. */
export type ScriptFor = (html: string, policy: string | undefined) => Promise<string>;

async function relay(answer: IncomingMessage, response: ServerResponse, script?: ScriptFor): Promise<void> {
  const { connection: _connection, 'keep-alive': _keepAlive, ...headers } = answer.headers;
  const status = answer.statusCode ?? 502;
  const isPage =
    headers['content-type']?.startsWith('text/html') &&
    !headers['content-encoding'] &&
    !headers['content-disposition'];
  if (!script || !isPage) {
    response.writeHead(status, headers).flushHeaders();
    return void pipeline(answer, response, () => {});
  }
  const sent = await buffer(answer);
  const page = withScript(
    sent,
    await script(sent.toString(), headers['content-security-policy']?.toString()),
  );
  delete headers['transfer-encoding'];
  response.writeHead(status, { ...headers, 'content-length': page.length, 'cache-control': 'no-store' });
  response.end(page);
}

/** Passes a request to the site's process, with its Host and address, and adds `script` to a page. */
export function forward(
  request: IncomingMessage,
  response: ServerResponse,
  port: number,
  script?: { plain: string; forPage: ScriptFor },
): void {
  const headers = { ...headersOf(request), connection: 'close' } as IncomingMessage['headers'];
  if (script) for (const name of notForPages) delete headers[name];
  let answered = false;
  function fail(): void {
    if (response.headersSent) return void response.destroy();
    response.writeHead(502, { 'content-type': `text/${script ? 'html' : 'plain'}; charset=utf-8` });
    response.end(`${script?.plain ?? ''}The site’s process ended before it answered.\n`);
  }
  const { method, url: path } = request;
  const onward = send({ host: '127.0.0.1', port, method, path, headers, agent: false }, (answer) => {
    answered = true;
    relay(answer, response, script?.forPage).catch(fail);
  });
  // The site may refuse a request, and hang up, before it has read the body.
  onward.on('error', () => answered || fail());
  onward.on('close', () => request.unpipe(onward).resume());
  response.on('close', () => onward.destroy());
  request.pipe(onward);
}

/** Joins a WebSocket, or any other upgraded connection, to the site's process. */
export function forwardUpgrade(request: IncomingMessage, socket: Socket, head: Buffer, port: number): void {
  const lines = Object.entries(headersOf(request)).map(([name, value]) => `${name}: ${String(value)}\r\n`);
  const onward = connect(port, '127.0.0.1');
  onward.write(`${request.method} ${request.url} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1');
  onward.write(head);
  pipeline(socket, onward, socket, () => {});
}
