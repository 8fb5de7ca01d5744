// TypeScript's content mapper for .njk files. The compiler starts it, and speaks JSON-RPC to it on stdin and stdout.
import type { EditedSite } from './edited-site.js';

interface Request {
  id?: number | string;
  method: string;
  params: { projectHandle: string; configFileName: string; fileName: string; content: string };
}

const sites = new Map<string, EditedSite>();

async function answer({ method, params }: Request): Promise<object | null> {
  switch (method) {
    case 'initialize':
      return { positionEncoding: 'utf-16', diagnosticSource: 'haxite' };
    case 'openProject': {
      // The compiler waits only a few seconds for `initialize`, so the translator is loaded after it.
      const { EditedSite } = await import('./edited-site.js');
      const site = new EditedSite(params.configFileName);
      sites.set(params.projectHandle, site);
      return site.configuration();
    }
    case 'closeProject':
      sites.delete(params.projectHandle);
      return null;
    case 'transform': {
      const site = sites.get(params.projectHandle);
      if (!site) throw new Error(`The project ${params.projectHandle} is not open.`);
      return site.transform(params.fileName, params.content);
    }
    default:
      throw new Error(`There is no method "${method}".`);
  }
}

async function reply(request: Request): Promise<void> {
  if (request.id === undefined) return;
  const outcome = await answer(request).then(
    (result) => ({ result }),
    (error: Error) => ({ error: { code: -32603, message: error.message } }),
  );
  const body = JSON.stringify({ jsonrpc: '2.0', id: request.id, ...outcome });
  process.stdout.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
}

let received = Buffer.alloc(0);
for await (const chunk of process.stdin) {
  received = Buffer.concat([received, chunk as Buffer]);
  for (let head = received.indexOf('\r\n\r\n'); head >= 0; head = received.indexOf('\r\n\r\n')) {
    const end = head + 4 + Number(/content-length: *(\d+)/i.exec(received.toString('latin1', 0, head))?.[1]);
    if (!(end <= received.length)) break;
    await reply(JSON.parse(received.toString('utf8', head + 4, end)) as Request);
    received = received.subarray(end);
  }
}
