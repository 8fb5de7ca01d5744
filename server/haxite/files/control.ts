// What goes with a file input, in a site's forms and in the admin's.
import { translate, Upload, type Context, type FileInput, type Uploads } from '../dispatch/index.js';
import { Unreadable, type StoredFile } from '../orm/index.js';
import { escapeHtml } from '../texts/index.js';
import { amountInWords } from './amounts.js';
import type { StoredImage } from './fields.js';
import { typesInWords } from './intake.js';
import type { FileRules } from './rules.js';

/** These inputs name the file input that they are about in their values. They never reach a schema. */
export const fileInputs = { kept: 'haxite-kept-file', remove: 'haxite-remove-file' };

const say = (c: Context, id: string, args?: Record<string, string>): string =>
  translate(c, { message: `haxite.files.${id}`, args });

const nameOf = (c: Context, { name, size }: StoredFile): string =>
  `<bdi>${escapeHtml(name)}</bdi> (${amountInWords(size, c.lang)})`;

function savedMarkup(c: Context, file: StoredFile): string {
  const sizes = Object.values((file as Partial<StoredImage<string>>).sizes ?? {});
  const [small] = sizes.sort((a, b) => a.width - b.width);
  const picture = small ? `<img src="${escapeHtml(small.url)}" alt="" height="48"> ` : '';
  return `<a href="${escapeHtml(file.url)}">${picture}<span>${nameOf(c, file)}</span></a>`;
}

function keptMarkup(c: Context, name: string, upload: Upload): string {
  upload.isShown = true;
  const input = `<input type="hidden" name="${fileInputs.kept}" value="${upload.token} ${escapeHtml(name)}">`;
  return `${input}<span>${escapeHtml(say(c, 'kept'))} ${nameOf(c, upload.value as StoredFile)}</span>`;
}

export function describeInput(c: Context, input: FileInput): ReturnType<Uploads['describe']> {
  const { codec, name, label, sent, saved, nullable } = input;
  const remove = say(c, 'remove');
  const uploads = [sent].flat().filter((each) => each instanceof Upload);
  const kept = uploads.filter(({ value }) => value !== null && !(value instanceof Unreadable));
  const isRemoved = uploads.some(({ value }) => value === null);
  const parts = kept.map((upload) => keptMarkup(c, name, upload));
  if (kept.length === 0 && saved) parts.push(savedMarkup(c, saved));
  const hasFile = parts.length > 0;
  if (nullable && (hasFile || isRemoved)) {
    const spoken = escapeHtml(`${remove} ${label}`.trim());
    const box = `<input type="checkbox" name="${fileInputs.remove}" value="${escapeHtml(name)}" aria-label="${spoken}"${isRemoved ? ' checked' : ''}>`;
    parts.push(`<label>${box} ${escapeHtml(remove)}</label>`);
  }
  const rules = codec as FileRules;
  const max = amountInWords(rules.max, c.lang);
  return {
    markup: parts.length > 0 ? `<div data-file>${parts.join(' ')}</div>` : '',
    hint: say(c, rules.types ? 'limits' : 'limit', { max, types: typesInWords(rules) }),
    hasFile,
  };
}
