/** One address, such as `ada@example.org`, alone or with a name. */
export type Address = string | { name: string; address: string };

export interface Attachment {
  filename: string;
  content: string | Uint8Array;
  /** Taken from the file's name unless set. */
  type?: string | undefined;
  /** Lets the template show it, as `<img src="cid:logo">`. */
  cid?: string | undefined;
}

export interface MailOptions {
  to: Address | readonly Address[];
  cc?: Address | readonly Address[] | undefined;
  bcc?: Address | readonly Address[] | undefined;
  replyTo?: Address | undefined;
  /** `MAIL_FROM` unless set. */
  from?: Address | undefined;
  /** The reader's language; that of the running request or job unless set. */
  lang?: string | undefined;
  /** The zone in which dates are shown, such as `Europe/Paris`; the site's unless set. */
  timeZone?: string | undefined;
  attachments?: readonly Attachment[] | undefined;
  /** Further headers, such as `List-Unsubscribe`. */
  headers?: Readonly<Record<string, string>> | undefined;
}

export interface Mailbox {
  name: string;
  address: string;
}

/** The stored form of a mail. Its styles are not yet inlined. */
export interface Message {
  to: Mailbox[];
  cc: Mailbox[];
  bcc: Mailbox[];
  replyTo: Mailbox | undefined;
  from: Mailbox | undefined;
  headers: Record<string, string>;
  /** The content is in base 64. */
  attachments: (Attachment & { content: string })[];
  lang: string;
  subject: string;
  html: string;
}

const largestAttachments = 10 * 2 ** 20;

/** Nothing that could end one address and start another, or another header. */
const plainAddress = /^[^\s\p{C}@<>()[\],;:"\\]+@[^\s\p{C}@<>()[\],;:"\\]+$/u;

/** These come from the options and the template. */
const ownHeaders = /^(to|cc|bcc|from|reply-to|subject|date|message-id|mime-version|content-.*)$/i;

export const oneLine = (text: string): string =>
  text
    .replace(/[\p{Cc}\u2028\u2029 ]+/gu, ' ')
    .trim()
    .toWellFormed();

export const isAddress = (text: unknown): text is string =>
  typeof text === 'string' && text.length <= 254 && plainAddress.test(text);

function mailbox(given: Address, option: string): Mailbox {
  const { name = '', address } = given && typeof given === 'object' ? given : { address: given };
  if (isAddress(address)) return { name: oneLine(name), address };
  throw new TypeError(
    `"${option}" has ${JSON.stringify(address)}, which is not one address. Give ada@example.org, ` +
      'or { name, address }, or a list of those.',
  );
}

/** Checks what the caller gave. */
export function readOptions(options: MailOptions): Omit<Message, 'lang' | 'subject' | 'html'> {
  const list = (option: 'to' | 'cc' | 'bcc'): Mailbox[] =>
    [options[option] ?? []].flat().map((each) => mailbox(each, option));
  const one = (option: 'from' | 'replyTo'): Mailbox | undefined =>
    options[option] === undefined ? undefined : mailbox(options[option], option);
  const [to, cc, bcc] = [list('to'), list('cc'), list('bcc')];
  if (to.length + cc.length + bcc.length === 0) throw new TypeError('It has no recipient.');

  const headers = Object.entries(options.headers ?? {}).map(([name, value]) => {
    if (/^[\w-]+$/.test(name) && !ownHeaders.test(name)) return [name, oneLine(value)] as const;
    throw new TypeError(`${JSON.stringify(name)} cannot be set through "headers".`);
  });
  const { attachments = [] } = options;
  if (attachments.reduce((sum, { content }) => sum + Buffer.byteLength(content), 0) > largestAttachments)
    throw new TypeError('Its attachments take over 10 MB. Send a link to the file.');
  return {
    to,
    cc,
    bcc,
    replyTo: one('replyTo'),
    from: one('from'),
    headers: Object.fromEntries(headers),
    attachments: attachments.map(({ filename, content, type, cid }) => ({
      filename: oneLine(filename),
      content: Buffer.from(content).toString('base64'),
      type: type && oneLine(type),
      cid: cid && oneLine(cid),
    })),
  };
}
