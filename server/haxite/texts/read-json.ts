import { printParseErrorCode, visit } from 'jsonc-parser';
import { isHtmlId, maxDepth, tooDeep, type Entry } from './entry.js';
import { errorAt, placesIn } from '../problems/places.js';

const explanations: Record<string, string> = {
  InvalidSymbol: 'ids and texts need straight double quotes around them',
  PropertyNameExpected: 'an id in double quotes is expected',
  ValueExpected: 'a text is expected',
  ColonExpected: 'a colon is missing',
  CommaExpected: 'a comma is missing before this',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'there is more after the closing }',
  UnexpectedEndOfString: 'this text has no closing quote on its line',
  InvalidEscapeCharacter: 'a backslash must be written \\\\',
  InvalidCharacter: 'a tab or line break in a text must be written \\t or \\n',
};

/** Reads flat, dotted or nested JSON. It is visited rather than parsed, to keep places and repeated ids. */
export function readJson(text: string, file: string, lang: string): Entry[] {
  const placeOf = placesIn(file, text);
  const entries: Entry[] = [];
  let depth = 0;
  let keyOffset = 0;

  const enter = (offset: number): void => {
    if (++depth > maxDepth) throw errorAt(placeOf(offset), tooDeep);
  };
  const leave = (): void => {
    depth--;
  };
  const requireObject = (offset: number): void => {
    if (depth === 0)
      throw errorAt(
        placeOf(offset),
        'A JSON locale file holds one object, with nothing around it: { "id": "Text" }.',
      );
  };

  visit(
    text,
    {
      onObjectBegin: enter,
      onObjectEnd: leave,
      onArrayBegin(offset) {
        requireObject(offset);
        enter(offset);
      },
      onArrayEnd: leave,
      onObjectProperty: (_key, offset) => void (keyOffset = offset),
      onLiteralValue(value: unknown, offset, length, _line, _column, pathOf) {
        requireObject(offset);
        const path = pathOf();
        const id = path.join('.');
        if (id === '$schema') return;
        // An unquoted 1e3 or true stays as it was typed.
        const source =
          typeof value === 'string' ? value : value === null ? '' : text.slice(offset, offset + length);
        const { line, column } = placeOf(typeof path.at(-1) === 'number' ? offset : keyOffset);
        entries.push({ id, lang, source, markup: isHtmlId(id), file, line, column });
      },
      onError(code, offset) {
        if (entries.length === 0) requireObject(offset);
        const name = printParseErrorCode(code);
        throw errorAt(placeOf(offset), `Invalid JSON: ${explanations[name] ?? name}.`);
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  );
  return entries;
}
