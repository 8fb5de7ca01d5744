// Signed requests to one bucket. They go through node:http, since fetch would copy each part of a large file.
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { AwsV4Signer } from 'aws4fetch';
import type { Bucket } from './address.js';

export interface S3Request {
  query?: Record<string, string>;
  headers?: Record<string, string>;
  body?: Uint8Array | string;
  /** Whether 404 is an answer, and not a failure. */
  mayBeAbsent?: boolean;
}

const silenceMs = 120_000;
const attempts = 3;

const entities: Record<string, string> = { lt: '<', gt: '>', quot: '"', apos: "'", amp: '&' };

/** The text of each element of this name. S3's answers are plain enough to need no parser. */
export function textsIn(xml: string, name: string): string[] {
  return Array.from(xml.matchAll(new RegExp(`<${name}>([^<]*)</${name}>`, 'g')), ([, inner = '']) =>
    inner.replace(/&(\w+);/g, (whole, entity: string) => entities[entity] ?? whole),
  );
}

export class S3Client {
  readonly #agent: http.Agent;

  constructor(private readonly bucket: Bucket) {
    this.#agent = new (bucket.url.startsWith('https:') ? https : http).Agent({ keepAlive: true });
  }

  /** Gives a response that succeeded. A lost connection and a fault of the server are tried again. */
  async send(method: string, key: string, request: S3Request = {}): Promise<IncomingMessage> {
    for (let attempt = 1; ; attempt++) {
      const response = await this.#sendOnce(method, key, request).catch((error: Error) => error);
      if (response instanceof Error) {
        if (attempt === attempts) throw this.#failure(method, response.message);
      } else {
        const { statusCode: status = 500 } = response;
        if (status < 300 || (status === 404 && request.mayBeAbsent)) return response;
        // The rest of the answer may repeat the key's id.
        const [code = ''] = textsIn(await text(response), 'Code');
        if (status < 500 || attempt === attempts) throw this.#failure(method, `${status} ${code}`.trim());
      }
      await sleep(100 * attempt ** 2);
    }
  }

  /** Gives a response's XML. S3 may report a failure inside a response that began well. */
  async call(method: string, key: string, request: S3Request = {}): Promise<string> {
    const response = await this.send(method, key, request);
    const xml = await text(response);
    if (response.statusCode !== 404 && xml.includes('<Error>'))
      throw this.#failure(method, textsIn(xml, 'Code').join());
    return xml;
  }

  close(): void {
    this.#agent.destroy();
  }

  #failure(method: string, reason: string): Error {
    return new Error(`A ${method} to ${this.bucket.url}, the bucket of FILES_URL, failed: ${reason}.`);
  }

  async #sendOnce(
    method: string,
    key: string,
    { query, headers, body = '' }: S3Request,
  ): Promise<IncomingMessage> {
    const { url: base, accessKeyId, secretAccessKey, region } = this.bucket;
    const url = new URL(key ? `${base}/${key}` : base);
    url.search = new URLSearchParams(query).toString();
    const signer = new AwsV4Signer({
      method,
      url: url.href,
      headers,
      accessKeyId,
      secretAccessKey,
      region,
      service: 's3',
    });
    const signed = {
      ...Object.fromEntries((await signer.sign()).headers),
      'content-length': Buffer.byteLength(body),
    };
    return new Promise((resolve, reject) => {
      const options = { method, headers: signed, agent: this.#agent, timeout: silenceMs };
      const request = (url.protocol === 'https:' ? https : http).request(url, options, resolve);
      request.on('timeout', () => request.destroy(new Error(`nothing came for ${silenceMs / 1000} s`)));
      request.on('error', reject).end(body);
    });
  }
}
