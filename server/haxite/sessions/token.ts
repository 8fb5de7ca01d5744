import { hash, randomBytes } from 'node:crypto';

/** 256 random bits, for the cookie. */
export function newToken(): string {
  return randomBytes(32).toString('base64url');
}

export function isToken(text: string): boolean {
  return text.length === 43;
}

/** The name under which a token's session is stored. It cannot be turned back into the token. */
export function idOf(token: string): string {
  return hash('sha256', token, 'hex');
}
