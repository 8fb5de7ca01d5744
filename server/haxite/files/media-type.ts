// A file's type, from its first bytes. Its name only chooses among types that those cannot tell apart.
import { extname } from 'node:path';

export const headBytes = 65_536;

const textTypes: Partial<Record<string, string>> = {
  '.csv': 'text/csv',
  '.tsv': 'text/tab-separated-values',
  '.md': 'text/markdown',
  '.json': 'application/json',
};

const office = 'application/vnd.openxmlformats-officedocument';

/** What tells these from other archives may lie anywhere in the file. */
const containedTypes: Partial<Record<string, string>> = {
  'application/zip.docx': `${office}.wordprocessingml.document`,
  'application/zip.xlsx': `${office}.spreadsheetml.sheet`,
  'application/zip.pptx': `${office}.presentationml.presentation`,
  'application/x-cfb.doc': 'application/msword',
  'application/x-cfb.xls': 'application/vnd.ms-excel',
  'application/x-cfb.ppt': 'application/vnd.ms-powerpoint',
};

/** The signatures that text can have. Any other is chance, as when a list of cars starts with "BMW". */
const textSignatures = /^(text\/|application\/(pdf|rtf|postscript|eps)$)/;

/** Undefined for bytes that are not text. Any encoding will do, since only its ASCII is looked at. */
function textIn(head: Buffer, mayBePadded: boolean): string | undefined {
  const mark = head.toString('hex', 0, 2);
  const isWide = (at: number): boolean => head.length > 3 && head[at] === 0 && head[at + 2] === 0;
  const wide =
    mark === 'fffe' || isWide(1) ? 'utf-16le' : mark === 'feff' || isWide(0) ? 'utf-16be' : undefined;
  const decoded = new TextDecoder(wide).decode(head);
  const text = (mayBePadded && decoded.replaceAll('\0', '')) || decoded;
  // Old programs end a text with 0x1a, and some encodings and terminals use 0x1b.
  // oxlint-disable-next-line no-control-regex
  return /[\0-\x08\x0e-\x19\x1c-\x1f]/.test(text) ? undefined : text;
}

function markupType(text: string): string | undefined {
  // A comment or a declaration may stand before the first element.
  const start = text.replace(/^(?:\s+|<\?[^>]*>|<!--[\s\S]*?-->)+/, '');
  if (/^<(!doctype\s+)?svg[\s>]/i.test(start)) return 'image/svg+xml';
  if (
    /^<(!doctype\s+html|html|head|body|script|iframe|meta|title|style|div|table|h1|p|a|img)[\s>/]/i.test(
      start,
    )
  )
    return 'text/html';
  return text.startsWith('<?xml') ? 'application/xml' : undefined;
}

/** `head` is the whole file, or at least `headBytes` of it. */
export async function mediaTypeOf(head: Buffer, name: string): Promise<string> {
  const { fileTypeFromBuffer } = await import('file-type');
  // It throws on some files that end too early.
  const signature = await fileTypeFromBuffer(head).catch(() => undefined);
  const found = signature?.mime.replace(/;.*/, '').toLowerCase().replace('image/apng', 'image/png');
  const ending = extname(name).toLowerCase();
  // Exports of fixed width pad their cells with null characters.
  const text = textIn(head.subarray(0, headBytes), ending === '.csv' || ending === '.tsv');
  if (text === undefined) return containedTypes[`${found}${ending}`] ?? found ?? 'application/octet-stream';
  if (found && textSignatures.test(found)) return found;
  return markupType(text) ?? textTypes[ending] ?? 'text/plain';
}
