import type { StandardSchemaV1 } from '@standard-schema/spec';
import { z } from 'zod';
import type { FieldError } from '../../orm/index.js';

export interface ZodIssue extends StandardSchemaV1.Issue {
  code?: string;
  origin?: string;
  expected?: string;
  format?: string;
  minimum?: number | bigint;
  maximum?: number | bigint;
  inclusive?: boolean;
  values?: unknown[];
  /** A model's rule gives the arguments of its text here. */
  params?: { textArgs?: FieldError['args'] };
}

const { localeError } = z.locales.en();

function zodsMessage(issue: object): string {
  const said = localeError(issue as never);
  return (typeof said === 'string' ? said : said?.message) ?? '';
}

/** Whether the message is the one that Zod gives for the issue's code. Any other was written by the site. */
function isStock(issue: ZodIssue): boolean {
  const [one, other] = [zodsMessage({ ...issue, input: '' }), zodsMessage({ ...issue, input: [] })];
  if (issue.message === one || issue.message === zodsMessage({ code: 'custom' })) return true;
  // An issue does not keep its input, so a message that names the input's type is compared up to that name.
  const end = one.split('').findIndex((character, at) => character !== other[at]);
  return end > 0 && issue.message.startsWith(one.slice(0, end));
}

const expectations: Record<string, string> = {
  int: 'integer',
  bigint: 'integer',
  number: 'number',
  boolean: 'boolean',
  date: 'date',
  file: 'file',
};
const formats: Record<string, string> = { email: 'email', url: 'url', date: 'date', datetime: 'date' };
const bounds: Record<string, [small: string, big: string]> = {
  string: ['tooShort', 'tooLong'],
  array: ['tooFew', 'tooMany'],
  file: ['invalid', 'fileTooLarge'],
  date: ['tooEarly', 'tooLate'],
};

function reasonFor({ code, origin = '', expected = '', format = '', inclusive }: ZodIssue): string {
  const [small, big] =
    bounds[origin] ?? (inclusive === false ? ['notAbove', 'notBelow'] : ['tooSmall', 'tooLarge']);
  if (code === 'too_small') return small;
  if (code === 'too_big') return big;
  if (code === 'invalid_type') return expectations[expected] ?? 'invalid';
  if (code === 'invalid_format') return formats[format] ?? 'pattern';
  return code === 'invalid_value' ? 'choice' : 'invalid';
}

/** The site's own message for a validator's complaint, or else the framework's. */
export function messageFor(
  issue: ZodIssue,
  value: unknown,
  vendor: string,
  isText: (id: string) => boolean,
): FieldError {
  const args = { limit: Number(issue.minimum ?? issue.maximum), ...issue.params?.textArgs };
  if (isText(issue.message) || (vendor === 'zod' && !isStock(issue))) return { message: issue.message, args };
  if (value instanceof File && issue.code === 'invalid_value')
    return { message: 'haxite.argument.fileType', args: { types: issue.values?.join(', ') } };
  return { message: `haxite.argument.${reasonFor(issue)}`, args };
}
