import type { StandardSchemaV1 } from '@standard-schema/spec';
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

/** How Zod's own English messages begin. Any other message was written by the site. */
const stockMessage =
  /^(Invalid (input|option|string|number|key|element|discriminator)\b|Too (small|big):|Unrecognized keys?:|Invalid (email address|URL|UUID(v\d)?|GUID|ISO \w+|IPv\d \w+|E\.164 number|JWT|base64\S* string|emoji|nanoid|cuid2?|ULID)$)/;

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
  if (isText(issue.message) || (vendor === 'zod' && !stockMessage.test(issue.message)))
    return { message: issue.message, args };
  if (value instanceof File && issue.code === 'invalid_value')
    return { message: 'haxite.argument.fileType', args: { types: issue.values?.join(', ') } };
  return { message: `haxite.argument.${reasonFor(issue)}`, args };
}
