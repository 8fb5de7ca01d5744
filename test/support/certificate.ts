import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from './folders.js';
import { programs } from './services.js';

/** A self-signed certificate for `localhost`, which any user can read. */
export function makeCertificate() {
  const folder = tempFolder();
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request =
    'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=DNS:localhost';
  execFileSync(programs.openssl!, [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
  chmodSync(folder, 0o755);
  return { cert, key };
}
