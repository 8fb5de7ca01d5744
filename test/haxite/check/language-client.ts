import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** Speaks to `tsc --lsp` as an editor does. */
export async function startEditor(root) {
  const server = spawn(process.execPath, ['node_modules/typescript/bin/tsc', '--lsp', '--stdio'], {
    cwd: root,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const waiting = new Map();
  const send = (message) => {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message });
    server.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  };
  let received = Buffer.alloc(0);
  server.stdout.on('data', (chunk) => {
    received = Buffer.concat([received, chunk]);
    for (let head; (head = received.indexOf('\r\n\r\n')) >= 0;) {
      const end = head + 4 + Number(/\d+/.exec(received.toString('latin1', 0, head))?.[0]);
      if (end > received.length) return;
      const message = JSON.parse(received.toString('utf8', head + 4, end));
      received = received.subarray(end);
      if (!message.method) waiting.get(message.id)(message);
      else if (message.id !== undefined) send({ id: message.id, result: null });
    }
  });
  async function ask(method, params?) {
    const id = waiting.size;
    const { result, error } = await new Promise<any>((done) => {
      waiting.set(id, done);
      send({ id, method, params });
    });
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  const rootUri = pathToFileURL(root).href;
  await ask('initialize', {
    processId: process.pid,
    rootUri,
    capabilities: {},
    initializationOptions: { runExternalCode: true },
  });
  send({ method: 'initialized', params: {} });
  const versions = new Map();

  return {
    /** Replaces a file's text without saving it, and gives a way to ask about the place that ‸ marks. */
    type(file, marked) {
      const uri = pathToFileURL(join(root, file)).href;
      const [text, version] = [marked.replace('‸', ''), (versions.get(uri) ?? 0) + 1];
      versions.set(uri, version);
      if (version === 1)
        send({
          method: 'textDocument/didOpen',
          params: { textDocument: { uri, languageId: 'nunjucks', version, text } },
        });
      else
        send({
          method: 'textDocument/didChange',
          params: { textDocument: { uri, version }, contentChanges: [{ text }] },
        });
      const lines = marked.split('‸')[0].split('\n');
      const position = { line: lines.length - 1, character: lines.at(-1).length };
      return {
        position,
        ask: (feature) => ask(`textDocument/${feature}`, { textDocument: { uri }, position }),
      };
    },
    async close() {
      const ended = new Promise((done) => server.once('close', done));
      await ask('shutdown');
      send({ method: 'exit' });
      server.stdin.end();
      await ended;
    },
  };
}
