// FILES_URL. It holds a secret, so no message here quotes it.
import { unescape } from 'node:querystring';
import { fileURLToPath } from 'node:url';

export interface Bucket {
  /** With the bucket's name as its path. */
  url: string;
  /** Empty, or ends with a slash. */
  prefix: string;
  accessKeyId: string;
  secretAccessKey: string;
  region: string | undefined;
}

export type Address = { folder: string } | { bucket: Bucket } | 'temporary';

const s3Form = 's3://KEY:SECRET@HOST/BUCKET';

function bucketIn(text: string): Bucket {
  // Secrets often have a slash, at which a URL's parser would end the host.
  const [, key = '', secret = '', rest = ''] = /^s3:\/\/([^:]+):(.+)@([^@]+)$/i.exec(text) ?? [];
  const url = URL.parse(`http://${rest}`);
  const [name, ...folders] = url?.pathname.split('/').filter(Boolean) ?? [];
  if (!url || !name) throw new Error(`Write a bucket as ${s3Form}.`);
  if (![name, ...folders].every((each) => /^[\w.-]+$/.test(each)))
    throw new Error('The bucket and its folders may have only letters, digits, ".", "_" and "-".');
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
  const { region, tls = isLoopback ? 'off' : 'on', ...others } = Object.fromEntries(url.searchParams);
  if (Object.keys(others).length > 0 || (tls !== 'on' && tls !== 'off'))
    throw new Error('Its options are region=NAME, and tls=on or tls=off.');
  return {
    url: `${new URL(`${tls === 'on' ? 'https' : 'http'}://${rest}`).origin}/${name}`,
    prefix: folders.map((folder) => `${folder}/`).join(''),
    accessKeyId: unescape(key),
    secretAccessKey: unescape(secret),
    region,
  };
}

/** Throws an error that says how to write it. */
export function parseAddress(given: string): Address {
  const text = given.trim();
  if (text === 'temporary:') return 'temporary';
  if (/^s3:/i.test(text)) return { bucket: bucketIn(text) };
  if (/^file:\/\/\//i.test(text)) return { folder: fileURLToPath(text) };
  if (/^file:(?!\/\/)./i.test(text)) return { folder: text.slice('file:'.length) };
  throw new Error(`It accepts a folder, such as file:data/files, or ${s3Form}.`);
}
