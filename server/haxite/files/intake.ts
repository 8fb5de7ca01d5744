// Judges a file as it arrives. A refused one throws `FileRefused`, as soon as that is known.
import { buffer } from 'node:stream/consumers';
import { amountInWords } from './amounts.js';
import { cleanImage } from './images.js';
import { headBytes, mediaTypeOf } from './media-type.js';
import { FileRefused } from './refusal.js';
import type { FileFacts, FileRules } from './rules.js';
import type { Content } from './storage/storage.js';

export interface Intake {
  content: Content;
  /** The size is known only once `content` has been read. */
  facts: () => Omit<FileFacts, 'id'>;
}

/** `PDF` for `application/pdf`. A family such as `video/*` keeps its name. */
function shortName(type: string): string {
  if (type.endsWith('/*')) return type;
  const known = { 'text/plain': 'TXT', 'audio/mpeg': 'MP3', 'application/msword': 'DOC' }[type];
  const office = { document: 'DOCX', sheet: 'XLSX', presentation: 'PPTX' }[
    /ml\.(\w+)$/.exec(type)?.[1] ?? ''
  ];
  return known ?? office ?? /\/(?:x-)?([a-z\d]{2,5})(\+xml)?$/.exec(type)?.[1]?.toUpperCase() ?? type;
}

export const typesInWords = ({ types = [] }: FileRules): string => types.map(shortName).join(', ');

/** It never closes `source`, whose owner may have to read the rest. `lang` is that of a refusal's numbers. */
export async function takeIn(
  rules: FileRules,
  name: string,
  source: AsyncIterator<Uint8Array>,
  lang: string,
): Promise<Intake> {
  let size = 0;
  async function next(): Promise<Uint8Array | undefined> {
    const step = await source.next();
    if (step.done) return undefined;
    size += step.value.length;
    if (size <= rules.max) return step.value;
    throw new FileRefused('tooLarge', `It has over ${rules.max} bytes.`, {
      max: amountInWords(rules.max, lang),
    });
  }

  const first: Uint8Array[] = [];
  for (let chunk = await next(); chunk; chunk = size < headBytes ? await next() : undefined)
    first.push(chunk);
  if (size === 0) throw new FileRefused('empty', 'It is empty.');
  const type = await mediaTypeOf(Buffer.concat(first, Math.min(size, headBytes)), name);
  if (!rules.allows(type))
    throw new FileRefused('wrongType', `Its content is ${type}.`, { types: typesInWords(rules) });

  async function* whole(): AsyncGenerator<Uint8Array> {
    yield* first.splice(0);
    for (let chunk = await next(); chunk; chunk = await next()) yield chunk;
  }
  if (!rules.sizes) return { content: whole(), facts: () => ({ name, type, size }) };
  const [bytes, dimensions] = await cleanImage(await buffer(whole()), type);
  return { content: [bytes], facts: () => ({ name, type, size: bytes.length, ...dimensions }) };
}
