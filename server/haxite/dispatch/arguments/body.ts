import { buffer } from 'node:stream/consumers';
import { Busboy } from '@fastify/busboy';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Values } from './nest.js';
import type { Submission } from './read.js';

export const bodyLimits = { bytes: 1_048_576, fields: 1000, jsonDepth: 32 };

/** A body that cannot be read. `reason` is the last part of a text id below `haxite.body`. */
export class BodyError extends Error {
  override name = 'BodyError';

  constructor(
    readonly statusCode: 400 | 413,
    readonly reason: 'malformed' | 'encoding' | 'notObject' | 'tooManyFields' | 'tooDeep',
    readonly limit = 0,
  ) {
    super(`The request's body was refused: ${reason}.`);
  }
}

const utf8 = new TextDecoder('utf-8', { fatal: true });

function decoded(decode: () => string): string {
  try {
    return decode();
  } catch {
    throw new BodyError(400, 'encoding');
  }
}

export function addField(values: Values, name: string, value: unknown): void {
  const earlier = values[name];
  if (earlier === undefined) values[name] = value;
  else if (Array.isArray(earlier)) earlier.push(value);
  else values[name] = [earlier, value];
}

/** Unlike URLSearchParams, this refuses bytes that are not UTF-8 rather than replacing them. */
function parseForm(bytes: Buffer): Values {
  const pairs = decoded(() => utf8.decode(bytes)).split('&', bodyLimits.fields + 1);
  if (pairs.length > bodyLimits.fields) throw new BodyError(413, 'tooManyFields', bodyLimits.fields);
  const unescape = (text: string): string =>
    decoded(() => decodeURIComponent(text.replaceAll('+', ' ').replace(/%(?![\da-f]{2})/gi, '%25')));
  const values = Object.create(null) as Values;
  for (const pair of pairs.filter(Boolean)) {
    const at = pair.includes('=') ? pair.indexOf('=') : pair.length;
    addField(values, unescape(pair.slice(0, at)), unescape(pair.slice(at + 1)));
  }
  return values;
}

function dropProtoKeys(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > bodyLimits.jsonDepth) throw new BodyError(413, 'tooDeep', bodyLimits.jsonDepth);
  Reflect.deleteProperty(value, '__proto__');
  for (const inner of Array.isArray(value) ? value : Object.values(value)) dropProtoKeys(inner, depth + 1);
}

function parseJson(bytes: Buffer): Values {
  const text = decoded(() => utf8.decode(bytes));
  let value: unknown;
  try {
    value = JSON.parse(text || '{}');
  } catch {
    throw new BodyError(400, 'malformed');
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw new BodyError(400, 'notObject');
  if (Object.keys(value).length > bodyLimits.fields)
    throw new BodyError(413, 'tooManyFields', bodyLimits.fields);
  dropProtoKeys(value, 1);
  return value as Values;
}

function parseMultipart(bytes: Buffer, contentType: string): Promise<Values> {
  const values = Object.create(null) as Values;
  return new Promise<Values>((resolve, reject) => {
    const limits = { parts: bodyLimits.fields, fieldSize: bytes.length };
    const parser = Busboy({ headers: { 'content-type': contentType }, limits });
    parser.on('field', (name, value) => addField(values, name, value));
    parser.on('file', (name, stream, filename, _encoding, type) => {
      const chunks: Buffer<ArrayBuffer>[] = [];
      stream.on('data', (chunk: Buffer<ArrayBuffer>) => chunks.push(chunk));
      stream.on('error', reject);
      // A file input that was left empty sends a part with no name and no bytes.
      stream.on('end', () =>
        addField(
          values,
          name,
          filename || chunks.length > 0 ? new File(chunks, filename ?? '', { type }) : '',
        ),
      );
    });
    parser.on('partsLimit', () => reject(new BodyError(413, 'tooManyFields', bodyLimits.fields)));
    parser.on('error', reject);
    parser.on('finish', () => resolve(values));
    parser.end(bytes);
  }).catch((error: unknown) => {
    throw error instanceof BodyError ? error : new BodyError(400, 'malformed');
  });
}

const parsers = new Map<string, (bytes: Buffer, contentType: string) => Values | Promise<Values>>([
  ['application/x-www-form-urlencoded', parseForm],
  ['application/json', parseJson],
  ['multipart/form-data', parseMultipart],
]);

/** A `raw` body is any bytes. A `streamed` one, if it is multipart, is left unread for the files part. */
export type BodyMode = 'parsed' | 'raw' | 'streamed';

/** Makes a Fastify scope read forms, uploads and JSON objects, and nothing else. */
export function addBodyParsers(scope: FastifyInstance, mode: BodyMode): void {
  const raw = mode === 'raw';
  scope.removeAllContentTypeParsers();
  const read = async (request: FastifyRequest, bytes: Buffer): Promise<unknown> =>
    raw ? bytes : parse(request, bytes);
  scope.addContentTypeParser(raw ? '*' : [...parsers.keys()], { parseAs: 'buffer' }, read);
  if (mode !== 'streamed') return;
  scope.removeContentTypeParser('multipart/form-data');
  scope.addContentTypeParser('multipart/form-data', (_request, payload, done) => done(null, payload));
}

const typeOf = ({ headers }: FastifyRequest): string =>
  (headers['content-type'] ?? '').replace(/;.*/s, '').trim().toLowerCase();

async function parse(request: FastifyRequest, bytes: Buffer): Promise<Values | undefined> {
  return parsers.get(typeOf(request))?.(bytes, request.headers['content-type'] ?? '');
}

const smallFormBytes = 65_536;

/** Reads the body of a request that Fastify will take no further, if it is a small and well-formed form. */
export async function smallForm(request: FastifyRequest): Promise<Values | undefined> {
  const isSmall = Number(request.headers['content-length']) <= smallFormBytes;
  if (!isSmall || !typeOf(request).includes('form')) return undefined;
  return buffer(request.raw)
    .then((bytes) => parse(request, bytes))
    .catch(() => undefined);
}

/** What a request sent. A raw body is parsed only now, after the first guards, and only if its type is known. */
export async function submissionOf(request: FastifyRequest): Promise<Submission> {
  const {
    params: path,
    query,
    body: sent,
  } = request as { params: Values; query: Values; body?: Values | Buffer };
  const body = sent instanceof Buffer ? await parse(request, sent) : (sent as Values | undefined);
  const origin = typeOf(request) === 'application/json' ? 'json' : 'form';
  return { path, query, body, origin: body === undefined ? 'query' : origin };
}
