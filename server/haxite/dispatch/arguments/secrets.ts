const words = (name: string): string[] =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/);

const passwordWords = new Set(['pass', 'pw', 'pwd', 'pin', 'otp', 'cvv', 'cvc']);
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
  return (
    /passw|passphrase|passcode|secret/i.test(name) || words(name).some((word) => passwordWords.has(word))
  );
}

/** Whether an argument is, by its name, one that must stay out of the history and the logs. */
export function isSecretName(name: string): boolean {
  return (
    isPasswordName(name) || /token|credential/i.test(name) || words(name).some((word) => tokenWords.has(word))
  );
}
