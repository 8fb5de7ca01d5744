import { boolean, integer, model, string } from '../orm/browser.js';

/** A user's fields and rules, with nothing that needs a server. The prefix leaves `users` to an existing database. */
export class UserRecord extends model('haxite_users', {
  login: string(64).validate(
    (login) => /^[^\p{C}\p{Z}]+( [^\p{C}\p{Z}]+)*$/u.test(login),
    'haxite.account.loginInvalid',
  ),
  level: integer().default(1).index(),
  disabled: boolean().default(false),
  loginKey: string(191).default('').unique().secret(),
  passwordHash: string(255).default('').secret(),
  /** Counts the times that all the user's sessions were ended. */
  revocations: integer().default(0).secret(),
}) {}
