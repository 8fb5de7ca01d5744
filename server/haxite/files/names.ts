import { longestName } from './rules.js';

/** Control characters, and those that turn text around so that `gpj.exe` reads as `exe.jpg`. */
const unseen = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** The label for a file that was sent under this name. It has no folder, and a long one keeps its extension. */
export function labelFor(sent: string): string {
  const name = sent
    .toWellFormed()
    .normalize()
    .replace(/^.*[/\\]/s, '')
    .replace(unseen, '')
    .trim();
  if (/^\.*$/.test(name)) return 'file';
  if (name.length <= longestName) return name;
  const ending = /\.\w{1,10}$/.exec(name)?.[0] ?? '';
  return name.slice(0, longestName - ending.length).replace(/[\uD800-\uDBFF]$/, '') + ending;
}
