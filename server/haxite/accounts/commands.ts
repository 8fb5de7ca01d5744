import type { Command } from '../parts/part.js';
import { SiteError } from '../problems/problem.js';
import { randomPassword } from './first-admin.js';
import { readPassword } from './read-password.js';
import { User } from './user.js';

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

async function choosePassword(random = false): Promise<[password: string, note: string]> {
  const password = random ? randomPassword() : await readPassword();
  return [password, random ? ` The password is ${password}` : ''];
}

const randomOption = {
  '--random': 'make up a password and print it, rather than read one from the terminal or standard input',
};

export const commands: Record<string, Command> = {
  'user create <login>': {
    description: 'make a user',
    options: { '--level <level>': 'their level, 1 unless set; an admin has 10', ...randomOption },
    async run(_app, { login, level = '1', random }: { login: string; level?: string; random?: boolean }) {
      const chosen = readLevel(level);
      const [password, note] = await choosePassword(random);
      await User.register(login, password, chosen);
      console.log(`Made "${login}" with level ${chosen}.${note}`);
    },
  },
  'user password <login>': {
    description: 'set a user’s password, enable them, and end their sessions',
    options: randomOption,
    async run(_app, { login, random }: { login: string; random?: boolean }) {
      const user = await existing(login);
      const [password, note] = await choosePassword(random);
      await user.setPassword(password);
      await user.update({ disabled: false });
      console.log(`"${user.login}" can sign in with the new password, and their sessions are ended.${note}`);
    },
  },
  'user level <login> <level>': {
    description: 'set a user’s level',
    async run(_app, { login, level }: { login: string; level: string }) {
      const chosen = readLevel(level);
      const user = await (await existing(login)).update({ level: chosen });
      console.log(`"${user.login}" now has level ${chosen}.`);
    },
  },
};
