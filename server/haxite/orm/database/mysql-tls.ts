// Providers and tools spell TLS in many ways. mysql2 reads only its own, and would connect in plain text for the rest.
import { readFileSync } from 'node:fs';
import type { SslOptions } from 'mysql2';
import { SiteError } from '../../problems/problem.js';
import type { Address } from './address.js';

type Mode = 'off' | 'encrypt' | 'verifyIssuer' | 'verifyHost';

/** By each value in lower case, with no dashes or underscores. */
const modes: Partial<Record<string, Mode>> = {
  ...Object.fromEntries(
    ['disabled', 'disable', 'false', '0', 'preferred', 'prefer', 'allow'].map((word) => [word, 'off']),
  ),
  ...Object.fromEntries(
    ['required', 'require', 'noverify', 'skipverify', 'acceptinvalidcerts'].map((word) => [word, 'encrypt']),
  ),
  verifyca: 'verifyIssuer',
  ...Object.fromEntries(
    ['verifyidentity', 'verifyfull', 'strict', 'true', '1'].map((word) => [word, 'verifyHost']),
  ),
};

function fileIn(address: Address, ...names: string[]): string | undefined {
  const path = address.take(...names);
  try {
    return path === undefined ? undefined : readFileSync(path, 'utf8');
  } catch (cause) {
    throw new SiteError(
      `The file of ${names[0]} in the database URL cannot be read: ${(cause as Error).message}`,
      { cause },
    );
  }
}

/** Takes the parameters about TLS out of the address. It leaves mysql2's own `ssl={…}` and named profiles in. */
export function tlsOf(address: Address): SslOptions | undefined {
  const isPlainWord = /^(true|false|0|1)$/i.test(address.parameters.get('ssl') ?? '');
  const names = [
    'ssl-mode',
    'ssl_mode',
    'sslmode',
    'sslMode',
    'sslaccept',
    'useSSL',
    'tls',
    ...(isPlainWord ? ['ssl'] : []),
  ];
  const word = address.take(...names);
  const [ca, cert, key] = [
    fileIn(address, 'ssl-ca', 'ssl_ca', 'sslrootcert'),
    fileIn(address, 'ssl-cert', 'ssl_cert'),
    fileIn(address, 'ssl-key', 'ssl_key'),
  ];
  const unknown = [...address.parameters.keys()].find((name) => name !== 'ssl' && /ssl|tls/i.test(name));
  const mode =
    word === undefined ? (ca || cert ? 'encrypt' : 'off') : modes[word.toLowerCase().replace(/[-_]/g, '')];
  if (!mode || (unknown && mode === 'off' && !address.parameters.has('ssl'))) {
    throw new SiteError(
      `The database URL asks for TLS with "${mode ? unknown : word}", which is not known. ` +
        'Use ssl-mode=REQUIRED, VERIFY_CA or VERIFY_IDENTITY, and ssl-ca=FILE.',
    );
  }
  if (mode === 'off' || address.parameters.has('ssl')) return undefined;
  // A certificate that is given is always checked against.
  return {
    ca,
    cert,
    key,
    rejectUnauthorized: mode !== 'encrypt' || ca !== undefined,
    verifyIdentity: mode === 'verifyHost',
  };
}
