// An image's named sizes. They follow from its dimensions alone, so each is made only when it is first asked for.

/** A width, which keeps the image's shape, or a width and a height, which crop it. */
export type SizeRule = number | readonly [width: number, height: number];

export interface Dimensions {
  readonly width: number;
  readonly height: number;
}

/** One named size of an image: the attributes of its `<img>`. */
export interface ImageSize extends Dimensions {
  readonly url: string;
  /** Offers it at half and at twice its width too, as far as the image is large enough. */
  readonly srcset: string;
}

const longestWebpSide = 16_383;

/** No copy is larger than its original. */
function scaled(original: Dimensions, rule: SizeRule, factor: number): Dimensions {
  const [width, height] = typeof rule === 'number' ? [rule, (rule * original.height) / original.width] : rule;
  const scale = Math.min(factor, original.width / width, original.height / height, longestWebpSide / height);
  const side = (length: number): number => Math.max(1, Math.round(length * scale));
  return { width: side(width), height: side(height) };
}

export const copiesOf = (original: Dimensions, rule: SizeRule): Dimensions[] =>
  [0.5, 1, 2].map((factor) => scaled(original, rule, factor));

export const copyName = ({ width, height }: Dimensions): string => `${width}x${height}.webp`;

/** `folder` is the start of the image's addresses. */
export function sizeOf(folder: string, original: Dimensions, rule: SizeRule): ImageSize {
  const urlOf = (copy: Dimensions): string => `${folder}/sizes/${copyName(copy)}`;
  const byWidth = new Map(
    copiesOf(original, rule).map((copy) => [copy.width, `${urlOf(copy)} ${copy.width}w`]),
  );
  const plain = scaled(original, rule, 1);
  return Object.freeze({ url: urlOf(plain), srcset: [...byWidth.values()].join(', '), ...plain });
}
