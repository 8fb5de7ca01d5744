// Guesses from its name whether a column holds a secret. A wrong yes is seen at once, and a wrong no leaks.
import type { ValueType } from '../fields/value-type.js';
import { words } from './names.js';

const secretWord =
  /^(pass|passe|pw|pswd?|mdp|pin|[th]?otp|crypt|[bs]crypt|encrypted|digest|hash|hashed|credentials?|cv[cv]|ssn|jwt|nonce)$/;
/** These are often run together with other words, as in `userpassword`. */
const secretPart =
  /pass(word|wd|wort|phrase|hash|code|key)|(?<!com|by|sur|over|under|tres)pass$|pwd|pwhash|secret(?!ar)|token(?!i[sz])|salt$/;
const secretPair =
  /(api|private|priv|access|auth|activation|reset|session|signing|encryption|master|stream|recovery|backup|verification|confirmation|security|2fa|mfa)(key|code|answer)s?$/;
/** The last word of a column that only describes a secret, or refers to its row. */
const descriptive = /^(id|at|on|date|time|count|type|expires|expiry)$/;

export function looksSecret(column: string, { kind }: ValueType, isKey: boolean): boolean {
  const all = words(column.replace(/\d+$/, ''));
  const last = all.at(-1) ?? '';
  if (kind === 'integer' || kind === 'bigint')
    return (
      /^(pin|[th]?otp|cv[cv]|password|passcode|secret|token|salt)$/.test(last) ||
      secretPair.test(all.join(''))
    );
  if (!['string', 'text', 'bytes', 'json', 'opaque'].includes(kind) || descriptive.test(last)) return false;
  // A hash that is a row's key names some content, as that of a commit does.
  const telling = isKey ? all.filter((word) => word !== 'hash' && word !== 'digest') : all;
  return telling.some(
    (word, at) =>
      secretWord.test(word) || secretPart.test(word) || secretPair.test((telling[at - 1] ?? '') + word),
  );
}
