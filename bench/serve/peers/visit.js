import { languageOf, texts } from '../content.js';

export const secret = 'a secret of at least thirty-two characters';
export const sessionMs = 14 * 86_400_000;

export const withVisit = (history = [], uri) => [
  ...history.slice(-19),
  { time: Date.now(), method: 'GET', uri },
];

/** What a peer's shell needs. */
export function shellData(headers, uri, user, title) {
  const lang = languageOf(headers);
  return { lang, t: texts[lang], uri, user, title: texts[lang][title] };
}
