const words = (name: string): string[] =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/);

const passwordWords = new Set(['pass', 'pw', 'pwd', 'pin', 'otp', 'cvv', 'cvc']);
/** After one of these, a pass is a ticket. */
const ticketWords = /^(season|day|week(end|ly)?|month(ly)?|annual|boarding|bus|rail|ski|parking|festival)$/;
const tokenWords = new Set([
  'key',
  'apikey',
  'code',
  'auth',
  'authorization',
  'signature',
  'sig',
  'jwt',
  'card',
]);

/** Whether an argument is, by its name, one that a failed form must not show again. */
export function isPasswordName(name: string): boolean {
  if (/passw|passphrase|passcode|secret(?!ar[iy]|aire)/i.test(name)) return true;
  return words(name).some(
    (word, at, all) => passwordWords.has(word) && !(word === 'pass' && ticketWords.test(all[at - 1] ?? '')),
  );
}

/** Whether an argument is, by its name, one that must stay out of the history and the logs. */
export function isSecretName(name: string): boolean {
  return (
    isPasswordName(name) || /token|credential/i.test(name) || words(name).some((word) => tokenWords.has(word))
  );
}
