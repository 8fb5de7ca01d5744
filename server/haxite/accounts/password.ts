import { hash, verify } from '@node-rs/argon2';
import { z } from 'zod';

const length = { min: 8, max: 1024 };

/** Argon2id, the library's default, at the cost that OWASP's password storage cheat sheet sets as its minimum. */
const cost = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

let common: Promise<Set<string>> | undefined;

async function loadCommon(): Promise<Set<string>> {
  const { dictionary } = await import('@zxcvbn-ts/language-common');
  return new Set(dictionary['passwords-common'].filter((word) => word.length >= length.min));
}

/** Keyboards write "é" as one code point or as two. */
const normalised = (password: string): string => password.normalize('NFC');

/** The id of the text that says why a password is refused. */
export async function passwordFault(password: string): Promise<string | undefined> {
  const characters = Array.from(normalised(password.slice(0, length.max * 8)));
  if (characters.length < length.min) return 'haxite.account.passwordTooShort';
  if (characters.length > length.max) return 'haxite.account.passwordTooLong';
  const isCommon =
    new Set(characters).size === 1 || (await (common ??= loadCommon())).has(password.toLowerCase());
  return isCommon ? 'haxite.account.passwordCommon' : undefined;
}

/**
 * The schema of a password that is being chosen: 8 to 1,024 characters, and not a common one.
 *
 * @example z.object({ login: z.string(), pass: newPassword })
 */
export const newPassword: z.ZodType<string, string> = z
  .string()
  .superRefine(async (password, context) => {
    const message = await passwordFault(password);
    if (message) context.addIssue({ code: 'custom', message });
  })
  .meta({ format: 'password', autocomplete: 'new-password' });

export function hashPassword(password: string): Promise<string> {
  return hash(normalised(password), cost);
}

/** With no hash to compare, it still does the same work, so that timing does not tell which logins exist. */
export async function verifyPassword(stored: string | undefined, password: string): Promise<boolean> {
  if (stored?.startsWith('$argon2')) return verify(stored, normalised(password));
  await hashPassword(password);
  return false;
}
