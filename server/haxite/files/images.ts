import { createRequire } from 'node:module';
import type sharpFunction from 'sharp';
import { SiteError } from '../problems/problem.js';
import { FileRefused } from './refusal.js';
import type { Dimensions } from './sizes.js';

type Sharp = typeof sharpFunction;

/** Above what a phone takes. Every frame of an animation counts. */
const mostPixels = 70_000_000;

export const sharpIsMissing = 'An image() field needs the package "sharp". Run "npm install sharp".';

/** It tells without loading the package, which a site does only for its first image. */
export function hasSharp(): boolean {
  try {
    return Boolean(createRequire(import.meta.url).resolve('sharp'));
  } catch {
    return false;
  }
}

let latest: Promise<unknown> = Promise.resolve();

/** One image at a time, which bounds the memory, and leaves threads for files and passwords. */
async function withSharp<T>(work: (sharp: Sharp) => Promise<T>): Promise<T> {
  if (!hasSharp()) throw new SiteError(sharpIsMissing);
  const { default: sharp } = await import('sharp');
  const result = latest.then(() => work(sharp));
  latest = result.catch(() => undefined);
  return result;
}

async function encodeAgain(sharp: Sharp, bytes: Buffer, type: string): Promise<[Buffer, Dimensions]> {
  const animated = type === 'image/gif' || type === 'image/webp';
  // This reads only the header.
  const { width, height, isPalette } = await sharp(bytes, { animated, limitInputPixels: false }).metadata();
  if (width * height > mostPixels)
    throw new FileRefused('tooManyPixels', `It has ${width} × ${height} pixels.`, {
      millions: mostPixels / 1e6,
    });
  // Many cameras write files that would fail at the level of warnings.
  const image = sharp(bytes, { animated, autoOrient: true, failOn: 'error' });
  if (type === 'image/jpeg') image.jpeg({ quality: 90 });
  else if (type === 'image/png') image.png({ palette: isPalette });
  else if (type === 'image/webp') image.webp({ quality: 90 });
  else if (type === 'image/gif') image.gif({ effort: 1 });
  else image.avif({ quality: 70, effort: 0 });
  const { data, info } = await image.toBuffer({ resolveWithObject: true });
  return [data, { width: info.width, height: info.pageHeight ?? info.height }];
}

/** The image upright, and with no metadata or other content. `type` must be one that an image field can have. */
export function cleanImage(bytes: Buffer, type: string): Promise<[Buffer, Dimensions]> {
  return withSharp((sharp) =>
    encodeAgain(sharp, bytes, type).catch((error: Error) => {
      throw error instanceof FileRefused ? error : new FileRefused('brokenImage', error.message);
    }),
  );
}

/** The original is read only when its turn has come. */
export function resize(original: () => Promise<Buffer>, { width, height }: Dimensions): Promise<Buffer> {
  return withSharp(async (sharp) =>
    sharp(await original())
      .resize(width, height)
      .webp()
      .toBuffer(),
  );
}
