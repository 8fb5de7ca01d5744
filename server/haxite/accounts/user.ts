import { aroundBulkUpdate, ValidationError, type BulkUpdate, type FieldErrors } from '../orm/index.js';
import { hashPassword, passwordFault, verifyPassword } from './password.js';
import { UserRecord } from './user-record.js';

declare global {
  namespace Haxite {
    interface Models {
      baseUser: User;
    }
  }
}

export const adminLevel = 10;

/** Logins that fold alike are one login, on every database. */
export function foldLogin(login: string): string {
  return login.trim().normalize('NFKC').toLowerCase();
}

function onLogin({ loginKey, ...errors }: FieldErrors): FieldErrors {
  if (!loginKey) return errors;
  return {
    login: loginKey.message === 'haxite.model.taken' ? { message: 'haxite.account.loginTaken' } : loginKey,
    ...errors,
  };
}

function rethrowOnLogin(error: unknown): never {
  if (!(error instanceof ValidationError) || !error.errors['loginKey']) throw error;
  throw new ValidationError('User', onLogin(error.errors), { cause: error });
}

/** Someone who can sign in. A site adds fields with `User.extend`. */
export class User extends UserRecord {
  /** Makes and saves a user. Throws `ValidationError` on `login` or `password`. */
  static async register<U extends User>(
    this: { prototype: U },
    login: string,
    password: string,
    level = 1,
  ): Promise<U> {
    const passwordHash = await checkedHash(password);
    return (await (this as unknown as typeof User).create({ login, level, passwordHash })) as U;
  }

  /** The user with this login, in any case, or null. */
  static async named<U extends User>(this: { prototype: U }, login: string): Promise<U | null> {
    return (await (this as unknown as typeof User)
      .where('loginKey', '=', foldLogin(login))
      .first()) as U | null;
  }

  /** The user with this login and password, or null. It is not throttled: in a route, use `authenticate`. */
  static async authenticate<U extends User>(
    this: { prototype: U },
    login: string,
    password: string,
  ): Promise<U | null> {
    const user = await (this as unknown as typeof User).named(login);
    return (await verifyPassword(user?.passwordHash, password)) && user && !user.disabled
      ? (user as U)
      : null;
  }

  /** Changes whenever the user's sessions must end. It is the hash's random salt, which says nothing of the password. */
  get stamp(): string {
    const end = this.passwordHash.lastIndexOf('$');
    return this.passwordHash.slice(Math.max(0, end - 22), end + 1) + this.revocations;
  }

  /** Sets a new password. Once saved, it ends all the user's sessions. */
  async setPassword(password: string): Promise<void> {
    this.passwordHash = await checkedHash(password);
  }

  /** @internal Every way to write a user validates it first, and does so after the site's `beforeSave`. */
  override validate(): Promise<FieldErrors> {
    if (typeof this.login === 'string') this.loginKey = foldLogin(this.login);
    // Enabling the user again must not bring their old sessions back.
    if (this.disabled && this.changed('disabled') && !this.changed('revocations')) this.revocations++;
    return super.validate().then(onLogin);
  }

  override async save(): Promise<this> {
    return super.save().catch(rethrowOnLogin);
  }

  /** @internal */
  static override insertMany(rows: Iterable<object>): Promise<void> {
    return (UserRecord.insertMany as (rows: unknown) => Promise<void>).call(this, rows).catch(rethrowOnLogin);
  }

  /** @internal */
  static [aroundBulkUpdate](values: Record<string, unknown>, update: BulkUpdate): Promise<number> {
    const { login, disabled, revocations } = values;
    const all = typeof login === 'string' ? { ...values, loginKey: foldLogin(login) } : values;
    return update(all, disabled && revocations === undefined ? ['revocations'] : []).catch(rethrowOnLogin);
  }
}

async function checkedHash(password: string): Promise<string> {
  const message = await passwordFault(password);
  if (message) throw new ValidationError('User', { password: { message } });
  return hashPassword(password);
}
