// Keeps the secrets among a job's arguments out of the admin's page, the stored error and the log.
import { isSecretName } from '../dispatch/arguments/secrets.js';
import { shapeOf, type ArgumentField, type Schema } from '../dispatch/index.js';
import { isPlainObject } from '../orm/fields/plain-object.js';

const hidden = '***';
const limits = { args: 1000, error: 4000 };

/** A link may sign someone in, or hold a password, so only its scheme and host are kept. */
export function withoutLinks(text: string): string {
  return text.replace(
    /\b(?!file:)([a-z][a-z\d+]{1,15}:\/\/)(?:[^\s/?#]*@)?([^\s/?#"'<>]*)([^\s"'<>]*)/gi,
    (_, scheme: string, host: string, rest: string) => scheme + host + (rest.length > 1 ? '/…' : rest),
  );
}

type Known = Partial<ArgumentField> | undefined;

/** `hide` is handed each secret. What the schema does not know is one, since an earlier schema may have said so. */
function masked(value: unknown, field: Known, hide: (secret: unknown) => string): unknown {
  if (Array.isArray(value)) return value.map((item) => masked(item, field?.item ?? field, hide));
  if (value instanceof Uint8Array) return hide(value);
  if (typeof value === 'bigint') return String(value);
  if (!isPlainObject(value)) return typeof value === 'string' ? withoutLinks(value) : value;
  const { shape } = field ?? {};
  const entries = Object.entries(value).map(([name, item]) => {
    const inner = shape?.fields.get(name);
    const isSecret = inner
      ? inner.secret
      : shape?.open === false || shape?.rest?.secret || isSecretName(name);
    return [name, isSecret ? hide(item) : masked(item, inner ?? shape?.rest, hide)];
  });
  return Object.fromEntries(entries);
}

const rootOf = (schema: Schema | undefined): Known => ({ shape: shapeOf(schema, 'a job') });

const cut = (text: string, limit: number): string =>
  (text.length > limit ? `${text.slice(0, limit)}…` : text).toWellFormed();

/** With no schema, as for a job that a deploy has removed, every value is hidden. */
export function shownArguments(args: unknown, schema: Schema | undefined): string {
  return cut(JSON.stringify(masked(args, rootOf(schema), () => hidden)) ?? '', limits.args);
}

function textsIn(value: unknown): string[] {
  if (Array.isArray(value) || isPlainObject(value)) return Object.values(value).flatMap(textsIn);
  return ['string', 'number', 'bigint'].includes(typeof value) ? [String(value)] : [];
}

/** An error often quotes what it was given: as it is, in JSON or in an address. */
export function shownError(text: string, args: unknown, schema: Schema | undefined): string {
  const secrets: string[] = [];
  masked(args, rootOf(schema), (secret) => (secrets.push(...textsIn(secret)), hidden));
  const spellings = secrets
    // Hiding every "1" would only garble the message.
    .filter((secret) => secret.length > 2)
    .flatMap((secret) => [
      secret,
      JSON.stringify(secret).slice(1, -1),
      encodeURIComponent(secret.toWellFormed()),
    ])
    .sort((a, b) => b.length - a.length);
  const safe = spellings.reduce((rest, secret) => rest.replaceAll(secret, hidden), text);
  // PostgreSQL stores no NUL.
  return withoutLinks(cut(safe, limits.error)).replaceAll('\0', '');
}
