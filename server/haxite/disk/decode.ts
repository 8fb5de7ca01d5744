import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { errorAt, placesIn } from '../problems/places.js';

const byteOrderMarks: [encoding: string, mark: number[]][] = [
  ['UTF-32LE', [0xff, 0xfe, 0, 0]],
  ['UTF-32BE', [0, 0, 0xfe, 0xff]],
  ['UTF-8', [0xef, 0xbb, 0xbf]],
  ['UTF-16LE', [0xff, 0xfe]],
  ['UTF-16BE', [0xfe, 0xff]],
];

/**
 * Decodes a text file by its byte-order mark, else as `declared`, else as UTF-8; line ends are kept.
 * Bytes that are invalid in that encoding throw a `ProblemsError` with their line and column.
 */
export function decodeText(content: Uint8Array, file: string, declared?: string): string {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.byteLength);
  const encoding = markedEncoding(bytes) ?? declaredEncoding(bytes, file, declared);
  const text = encoding === 'UTF-8' ? bytes.toString().replace(/^\uFEFF/, '') : iconv.decode(bytes, encoding);
  const invalid = firstInvalid(bytes, text, encoding);
  if (invalid === -1) return text;
  throw errorAt(
    placesIn(file, text)(invalid),
    `These bytes are not valid ${encoding}. Save the file as UTF-8.`,
  );
}

function markedEncoding(bytes: Buffer): string | undefined {
  const marked = byteOrderMarks.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte));
  if (marked) return marked[0];
  // Without a mark, UTF-16 shows in the zero byte of its first ASCII character.
  if (bytes[0] && bytes[1] === 0) return 'UTF-16LE';
  if (bytes[0] === 0 && bytes[1]) return 'UTF-16BE';
  return undefined;
}

function declaredEncoding(bytes: Buffer, file: string, declared: string | undefined): string {
  // A declaration of UTF-16 on single bytes is left over from before the file was saved again.
  if (declared === undefined || /^(utf-?(8|16|32)|(us-)?ascii)/i.test(declared)) return 'UTF-8';
  const start = { file, line: 1, column: 1 };
  if (!iconv.encodingExists(declared) || /^(base64|hex|binary)$/i.test(declared)) {
    throw errorAt(start, `The encoding "${declared}" is unknown. Save the file as UTF-8.`);
  }
  if (!isAscii(bytes) && isUtf8(bytes)) {
    throw errorAt(start, `The file is saved as UTF-8, but its encoding is given as ${declared}. Say UTF-8.`);
  }
  // As in browsers: files labelled Latin-1 hold the euro sign and curly quotes of its Windows superset.
  return /^(iso[-_]?8859-1|latin-?1)$/i.test(declared) ? 'windows-1252' : declared;
}

function firstInvalid(bytes: Buffer, text: string, encoding: string): number {
  if (encoding === 'UTF-8') {
    if (isUtf8(bytes)) return -1;
    // The file may hold a true U+FFFD earlier on, so look for where the round trip differs.
    const again = Buffer.from(bytes.toString());
    const offset = again.findIndex((byte, index) => byte !== bytes[index]);
    return new TextDecoder().decode(bytes.subarray(0, offset), { stream: true }).length;
  }
  if (!encoding.startsWith('UTF-16')) return text.indexOf('\uFFFD');
  const lone = text.search(/\p{Surrogate}/u);
  return lone === -1 && bytes.length % 2 === 1 ? text.length : lone;
}
