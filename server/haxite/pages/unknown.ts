// A template's page is known only in part. Each of these characters, which no real text has, stands for such a part.

/** Any text. */
export const unknownText = '\uFDD0';
/** Any HTML, which may bring ids and form controls. */
export const unknownMarkup = '\uFDD1';
/** The value of one parameter of a route's path. */
export const unknownParam = '\uFDD2';

const marks = /[\uFDD0-\uFDD2]+/;

export const isKnown = (text: string): boolean => !marks.test(text);

/** The text up to its first unknown part. */
export const knownStart = (text: string): string => text.split(marks, 1)[0] ?? '';

/** For a message. */
export const shown = (text: string): string => text.split(marks).join('…');

/** Whether `text` could be what a partly unknown `pattern` comes to. */
export function couldBe(pattern: string, text: string): boolean {
  const [first = '', ...rest] = pattern.split(marks);
  const last = rest.pop();
  if (last === undefined) return pattern === text;
  if (!text.startsWith(first)) return false;
  let at = first.length;
  for (const part of rest) {
    const found = text.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return text.endsWith(last) && text.length - last.length >= at;
}
