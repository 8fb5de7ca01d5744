import { randomBytes } from 'node:crypto';
import { ValidationError } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { passwordFault } from './password.js';
import { adminLevel, User } from './user.js';

export function randomPassword(): string {
  return randomBytes(12).toString('hex');
}

/** Makes the account `admin` when there is no user. Gives its password when that was made here, at random. */
export async function makeFirstAdmin(chosen: string | undefined): Promise<string | undefined> {
  if (await User.all().first()) return undefined;
  if (chosen !== undefined && (await passwordFault(chosen))) {
    throw new SiteError(
      'ADMIN_PASSWORD is refused. It accepts 8 to 1,024 characters that are not a common password.',
    );
  }
  const password = chosen ?? randomPassword();
  try {
    await User.register('admin', password, adminLevel);
  } catch (error) {
    // Another process that started at the same moment made it first.
    if (error instanceof ValidationError && (await User.named('admin'))) return undefined;
    throw error;
  }
  return chosen === undefined ? password : undefined;
}
