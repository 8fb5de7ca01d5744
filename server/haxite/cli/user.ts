import { randomPassword, User } from '../accounts/index.js';
import { readConfig } from '../app/config.js';
import { openSiteDatabase } from '../app/database.js';
import { loadSite } from '../app/load-site.js';
import { findProject, frameworkLocales } from '../app/project.js';
import { ValidationError } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { loadTexts } from '../texts/index.js';
import { readPassword } from './read-password.js';

interface PasswordFlags {
  random?: boolean;
}

async function inEnglish({ errors }: ValidationError): Promise<SiteError> {
  const [first = '', ...base] = frameworkLocales;
  const texts = await loadTexts(first, { defaultLanguage: 'en', base });
  const lines = Object.entries(errors).map(
    ([field, { message, args }]) =>
      `${field}: ${texts.has(message) ? texts.resolve('en', message, args) : message}`,
  );
  return new SiteError(lines.join('\n'));
}

/** Runs `work` on the site's database, and prints what it says. */
async function withUsers(work: () => Promise<string>): Promise<void> {
  const project = findProject();
  const database = await openSiteDatabase(
    project,
    readConfig(project.root).databaseUrl,
    await loadSite(project),
  );
  try {
    console.log(await work());
  } catch (error) {
    throw error instanceof ValidationError ? await inEnglish(error) : error;
  } finally {
    await database.close();
  }
}

async function existing(login: string): Promise<User> {
  const user = await User.named(login);
  if (!user) throw new SiteError(`There is no user "${login}". Make one with "haxite user create".`);
  return user;
}

function readLevel(text: string): number {
  if (!/^\d{1,9}$/.test(text))
    throw new SiteError(`The level is "${text}". It accepts a whole number, such as 1 or 10.`);
  return Number(text);
}

async function choosePassword({ random }: PasswordFlags): Promise<[password: string, note: string]> {
  const password = random ? randomPassword() : await readPassword();
  return [password, random ? ` The password is ${password}` : ''];
}

export function create(login: string, flags: PasswordFlags & { level: string }): Promise<void> {
  const chosen = readLevel(flags.level);
  return withUsers(async () => {
    const [password, note] = await choosePassword(flags);
    await User.register(login, password, chosen);
    return `Made "${login}" with level ${chosen}.${note}`;
  });
}

export function password(login: string, flags: PasswordFlags): Promise<void> {
  return withUsers(async () => {
    const user = await existing(login);
    const [chosen, note] = await choosePassword(flags);
    await user.setPassword(chosen);
    await user.update({ disabled: false });
    return `"${user.login}" can sign in with the new password, and their sessions are ended.${note}`;
  });
}

export function level(login: string, text: string): Promise<void> {
  const chosen = readLevel(text);
  return withUsers(async () => {
    const user = await (await existing(login)).update({ level: chosen });
    return `"${user.login}" now has level ${chosen}.`;
  });
}
