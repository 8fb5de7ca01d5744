// A form that is sent twice has one effect. The first request leaves a receipt, and a repeat gets the answer in it.
import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { readToken } from '../dispatch/index.js';
import type { Answer, AnswerOf, Context, Receipt, SentForm } from '../dispatch/index.js';
import type { ReceiptTable, StoredReceipt } from './receipt-table.js';
import { seal, unseal } from './seal.js';

const lifeMs = {
  kept: 60 * 60_000,
  /** How long a process that died in a handler holds its form's place. */
  running: 5 * 60_000,
  waiting: 30_000,
};
const mostKeptBytes = 262_144;

interface Kept {
  status: number;
  type: string;
  /** In base64, unless it was too large to keep. */
  body: string | undefined;
  headers: Record<string, unknown>;
  info: string | undefined;
  /** The session that the visitor was left with, and their new cookie if they got one. */
  sessionId: string | undefined;
  token: string | null | undefined;
}

interface Slot extends Pick<StoredReceipt, 'id' | 'digest'> {
  key: Buffer;
}

const digestOf = (...parts: unknown[]): string => hash('sha256', JSON.stringify(parts), 'hex');

async function contentOf({ request }: Context, { values }: SentForm): Promise<string> {
  const parts: unknown[] = [request.method, request.url];
  for (const [name, sent] of Object.entries(values)) {
    for (const value of [sent].flat())
      parts.push(
        name,
        value instanceof File ? [value.name, hash('sha256', Buffer.from(await value.arrayBuffer()))] : value,
      );
  }
  return digestOf(parts);
}

/** Nothing that is stored gives away the key, or lets a password in the form be guessed. */
function slotOf(formId: string, visitor: unknown, content: string): Slot {
  const key = digestOf('key', formId, visitor, content);
  return { id: digestOf('id', formId, visitor), digest: digestOf(key), key: Buffer.from(key, 'hex') };
}

/** Gives the first answer again, unless its session has ended since. */
async function replay(c: Context, kept: Kept): Promise<Answer | undefined> {
  const { status, type, body, headers, info, token } = kept;
  // The session is read again, since the first request may have changed it while this one waited.
  const current = token === undefined ? readToken(c.app, c.request) : (token ?? undefined);
  const session = await c.app.sessionLifecycle.open(current, c.session.ip);
  if (session.id !== kept.sessionId) return undefined;
  c.session.become(session, token);
  if (body === undefined) return c.refuse(409, c.t.haxite.form.alreadySent);

  c.reply.removeHeader('retry-after').headers(headers as Record<string, string>);
  // The first answer's page may have shown the message, and then have been replaced by this one's.
  const to = String(headers['location']);
  if (info !== undefined && !c.session.hasFlashFor(to)) c.session.putFlash({ from: c.uri, to, info });
  return { kind: 'body', status, type, body: Buffer.from(body, 'base64') };
}

function receiptFor(
  table: ReceiptTable,
  c: Context,
  claim: StoredReceipt,
  slotFor: (token?: string) => Slot,
): Receipt {
  let isSettled = false;
  /** The visitor's answer does not depend on this, so a failure is only logged. */
  async function settle(work: () => Promise<void>): Promise<void> {
    if (isSettled) return;
    isSettled = true;
    await work().catch((err: unknown) =>
      c.request.log.error({ err }, 'The receipt of a form could not be stored.'),
    );
  }

  async function keep({ status, type, body }: AnswerOf<'body'>, info: string | undefined): Promise<void> {
    const { id: sessionId, token } = c.session;
    const isBytes = typeof body === 'string' || body instanceof Uint8Array;
    const text = isBytes && body.length <= mostKeptBytes ? Buffer.from(body).toString('base64') : undefined;
    const kept: Kept = { status, type, body: text, headers: c.reply.getHeaders(), info, sessionId, token };
    const stored = ({ key, ...slot }: Slot): StoredReceipt => ({
      ...slot,
      answer: seal(kept, key),
      expires: Date.now() + lifeMs.kept,
    });
    // A repeat comes with the new cookie if the browser had time to store it.
    if (token) await table.swap(undefined, stored(slotFor(token)));
    await table.swap(claim, stored(slotFor()));
  }

  return {
    keep: (body, info) => settle(() => keep(body, info)),
    release: () => settle(() => table.delete(claim)),
  };
}

export async function earlierAnswer(
  table: ReceiptTable,
  c: Context,
  form: SentForm,
  willRun: boolean,
): Promise<Answer | undefined> {
  const content = await contentOf(c, form);
  const visitor = readToken(c.app, c.request) ?? [c.session.ip, c.request.headers['user-agent']];
  const slotFor = (token?: string): Slot => slotOf(form.id, token ?? visitor, content);
  const { id, digest, key } = slotFor();

  for (const until = Date.now() + lifeMs.waiting; Date.now() < until;) {
    const last = await table.get(id);
    if (last?.digest === digest && last.expires > Date.now()) {
      if (last.answer === null) {
        await sleep(50);
        continue;
      }
      const answer = await replay(c, unseal(last.answer, key) as Kept);
      if (answer) return answer;
    }
    if (!willRun) return undefined;
    const claim = { id, digest, answer: null, expires: Date.now() + lifeMs.running };
    if (await table.swap(last, claim)) return void (c.receipt = receiptFor(table, c, claim, slotFor));
  }
  return c.refuse(409, c.t.haxite.form.stillRunning);
}
