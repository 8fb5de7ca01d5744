import { expect, test } from 'vitest';
import { z } from 'zod';
import { messageFor } from '../../../server/haxite/dispatch/arguments/messages.js';

const said = (schema, value) =>
  messageFor(schema.safeParse(value).error.issues[0], value, 'zod', () => false).message;
const variants = [z.object({ kind: z.literal('a') }), z.object({ kind: z.literal('b') })] as const;

test.each([
  [z.number(), NaN],
  [z.int(), 1.5],
  [z.date(), new Date(NaN)],
  [z.string(), null],
  [z.string().min(2), 'a'],
  [z.string().length(2), 'a'],
  [z.string().regex(/a/), 'b'],
  [z.string().refine(() => false), 'a'],
  [z.number().multipleOf(2), 1],
  [z.email(), 'a'],
  [z.mac(), 'a'],
  [z.enum(['a', 'b']), 'c'],
  [z.union([z.number(), z.boolean()]), 'a'],
  [z.discriminatedUnion('kind', variants), { kind: 'c' }],
  [z.strictObject({}), { a: 1 }],
  [z.instanceof(Map), 1],
])("Zod's own message gives way to the framework's text (%#)", (schema, value) => {
  expect(said(schema, value)).toMatch(/^haxite\.argument\./);
});

test.each(['Too small: try a longer one', 'Invalid input, sorry', 'Invalid email address'])(
  'the site\'s message "%s" is kept, though it reads like Zod\'s',
  (message) => expect(said(z.string().min(2, message), 'a')).toBe(message),
);
