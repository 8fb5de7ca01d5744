// Gives each text that fell back its own language and direction, in the way that its place in the page allows.
import type { ForeignTexts, Writing } from '../../texts/foreign-texts.js';
import { endOfIsolate, isolateOf } from '../../texts/isolates.js';

/** Around a foreign text that a template has printed. Unicode reserves these two for a program's own use. */
export const [startOfForeign, endOfForeign] = ['\uFDD0', '\uFDD1'];

const printed = /\uFDD0([^\uFDD0\uFDD1]*)\uFDD1/g;
const piece =
  /<!--[^]*?(?:-->|$)|<(script|style|textarea)\b[^]*?(?:<\/\1|$)|<(\/?)([a-z][^\s/>]*)((?:"[^"]*"|'[^']*'|[^"'>])*)>|([^<]+)/gi;
const option = /(<option\b(?![^<>]*\s(?:lang|dir)=)[^<>]*)>([^<]*)/gi;
const readAloud = /(\s(?:title|alt|placeholder|label|aria-label|aria-description)=")([^"]*)/gi;
/** No HTML element may stand in these. */
const withoutMarkup = new Set(['title', 'select', 'datalist', 'svg', 'math']);
const characters: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'", '#92': '\\' };

export function withoutMarks(html: string): string {
  return html.replace(/[\uFDD0\uFDD1]/g, '');
}

export function markForeign(html: string, foreign: ForeignTexts): string {
  if (/^\s*<\?xml/.test(html)) return withoutMarks(html);
  const writingOf = (escaped: string): Writing | undefined =>
    foreign.writingOf(escaped.replace(/&(amp|lt|gt|quot|#39|#92);/g, (_, name: string) => characters[name]!));
  /** What `form()` or the Nunjucks runtime wrote has no marks, and is known where it stands alone. */
  const replace = (content: string, wrap: (text: string, writing: Writing) => string): string => {
    const each = (text: string): string => {
      const writing = writingOf(text);
      return writing ? wrap(text, writing) : text;
    };
    if (content.includes(startOfForeign)) return content.replace(printed, (_, text: string) => each(text));
    const text = content.trim();
    return text === '' ? content : content.replace(text, each);
  };

  let hasElements = false;
  let plainDepth = 0;
  let lastTag = '';
  const withOptions = html.replace(option, (whole, tag: string, text: string) => {
    const writing = writingOf(withoutMarks(text).trim());
    return writing ? `${tag}${attributesOf(writing)}>${text}` : whole;
  });
  const result = withOptions.replace(
    piece,
    (whole, _raw, closes?: string, name?: string, attributes?: string, text?: string) => {
      if (name !== undefined) {
        hasElements = true;
        lastTag = closes ? '' : whole;
        if (withoutMarkup.has(name.toLowerCase()) && !attributes!.endsWith('/'))
          plainDepth = Math.max(0, plainDepth + (closes ? -1 : 1));
        return whole.replace(
          readAloud,
          (_, start: string, value: string) => start + replace(value, inIsolate),
        );
      }
      // Before any tag, this may be no HTML at all, such as a mail's subject.
      if (text === undefined || !hasElements) return whole;
      if (plainDepth === 0)
        return replace(text, (own, writing) => `<bdi${attributesOf(writing)}>${own}</bdi>`);
      // An option with no value sends its text, and one with a direction needs no more.
      return /^<option(?![^>]*\svalue=)|^<option[^>]*\sdir=/i.test(lastTag) ? text : replace(text, inIsolate);
    },
  );
  return withoutMarks(result);
}

function attributesOf({ lang, dir }: Writing): string {
  return ` lang="${lang}" dir="${dir}"`;
}

/** Words from one letter to another keep their order in any direction, so they are left as they are. */
function inIsolate(text: string, { dir }: Writing): string {
  return /^\p{L}/u.test(text) && /\p{L}$/u.test(text) && !text.includes(endOfIsolate)
    ? text
    : isolateOf[dir] + text + endOfIsolate;
}
