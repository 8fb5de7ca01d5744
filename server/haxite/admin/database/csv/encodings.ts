import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { decodeText, ProblemsError } from '../../internal.js';
import { SheetError } from './source.js';

/** Those that browsers know, and the two of DOS that Excel still writes. */
export const offeredEncodings: readonly string[] = [
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((page) => `windows-${page}`),
  ...[2, 3, 4, 5, 6, 7, 8, 10, 13, 14, 15, 16].map((part) => `iso-8859-${part}`),
  ...'shift_jis euc-jp iso-2022-jp gb18030 gbk big5 euc-kr koi8-r koi8-u'.split(' '),
  ...'macintosh x-mac-cyrillic ibm866 cp437 cp850'.split(' '),
];

/** The name under which browsers know an encoding that has several. */
function standardName(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

// iconv-lite has these two under no name, and under another.
const sevenBitJapanese = 'iso-2022-jp';
const iconvName = (name: string): string => name.replace(/^x-mac-/, 'mac').replace(/-8-i$/, '-8');

function codePageNamed(label: string): string {
  const name = iconv.encodingExists(label) ? label : iconvName(standardName(label) ?? '');
  const isKnown = name === sevenBitJapanese || iconv.encodingExists(name);
  if (isKnown && !/^(base64|hex|binary)$/i.test(name)) return name;
  throw new SheetError('unknownEncoding', { encoding: label });
}

/** A file that is Unicode is read as such, whatever was chosen. */
export function decode(bytes: Buffer, choice: string | undefined): [text: string, guessed?: string] {
  const chosen = choice && codePageNamed(choice);
  if (isAscii(bytes) && bytes.includes('\x1B$B')) return [new TextDecoder(sevenBitJapanese).decode(bytes)];
  const isMarked = /^(efbbbf|fffe|feff|(..)?00)/.test(bytes.toString('hex', 0, 3));
  const isUnicode = isMarked || isUtf8(bytes);
  // UTF-8 with a stray byte must not be read as a code page, which would garble every accent in it.
  const isDamaged = !isUnicode && !chosen && /[\u00C0-\u017F\u2010-\u20AC]/.test(bytes.toString());
  const codePage = isUnicode || isDamaged ? undefined : (chosen ?? 'windows-1252');
  try {
    return [decodeText(bytes, '', codePage), chosen ? undefined : codePage];
  } catch (error) {
    if (!(error instanceof ProblemsError)) throw error;
    throw new SheetError('undecodable', { line: error.problems[0]?.line });
  }
}
