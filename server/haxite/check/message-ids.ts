import type { Problem } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import { placeAt } from './places.js';

/** Comments, strings, regular expressions, names and punctuation: enough to tell which call a string is given to. */
const tokenPattern =
  /\/\/.*|\/\*[^]*?\*\/|'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|`(?:[^`\\]|\\[^])*`|(?<=[(,=:>!&|?[]\s*)\/(?:[^/\\\n[]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\/|[\w$]+|\S/g;
const looksLikeId = /^[a-z][\w-]*(\.[\w-]+)+$|^[a-z][a-z\d]*[A-Z]\w*$/;

/** The methods whose message is their second argument, and those that take only a message. */
const messageSecond =
  /\.(validate|refine|invalid|min|max|length|regex|[gl]te?|multipleOf|startsWith|endsWith|includes)$/;
const messageFirst =
  /@adminPage$|\.(nonempty|(non)?(positive|negative))$|^(z|coerce)\.(string|number|int|bigint|boolean|date|file|email|url|uuid)$/;

/** Their message is given the bound, as `limit`. */
const boundMethod = /\.(min|max|length|[gl]te?)$/;

/** An open bracket. */
interface Level {
  bracket: string;
  /** What comes just before a round one, as in `z.string`. */
  callee: string;
  commas: number;
  key?: string;
}

const takesMessage = ({ callee, commas }: Level): boolean =>
  (commas === 0 ? messageFirst : messageSecond).test(callee);

function isMessage(levels: Level[]): boolean {
  const [inner, outer] = [levels.at(-1), levels.at(-2)];
  if (!inner) return false;
  if (inner.bracket !== '{') return takesMessage(inner);
  if (levels.some(({ key }) => key === 'admin')) return inner.key === 'label' || outer?.key === 'labels';
  if (outer?.callee.endsWith('.invalid')) return true;
  return (inner.key === 'message' || inner.key === 'error') && outer !== undefined && takesMessage(outer);
}

const isFieldLabel = (levels: Level[]): boolean =>
  /^(label|hint)$/.test(levels.at(-1)?.key ?? '') &&
  levels.some(({ callee }) => /(\.meta|formOf)$/.test(callee));

function faultOf(
  id: string,
  ids: ReadonlyMap<string, readonly string[]>,
  levels: Level[],
): string | undefined {
  const args = ids.get(id);
  if (!args) {
    return looksLikeId.test(id)
      ? `There is no text "${id}", so visitors would see this id.${didYouMean(id, ids.keys())}`
      : undefined;
  }
  const isBound = levels.slice(-2).some(({ callee }) => boundMethod.test(callee));
  const needed = args.find((name) => !(isBound && name === 'limit'));
  return needed && `The text "${id}" needs {${needed}}, which nothing gives it here.`;
}

/**
 * A validation message or a label is either a text id or the words themselves, so no type can catch a misspelt
 * id. This finds those that have the shape of an id, and no text, and those whose text needs an argument.
 */
export function messageIdProblems(
  sources: readonly { file: string; text: string }[],
  /** Each text's id, with the names of its arguments. */
  ids: ReadonlyMap<string, readonly string[]>,
  strict = false,
): Problem[] {
  const problems: Problem[] = [];
  for (const { file, text } of sources) {
    const tokens = [...text.matchAll(tokenPattern)].filter(([token]) => !/^\/[/*]/.test(token));
    const at = (index: number): string => tokens[index]?.[0] ?? '';
    const levels: Level[] = [];
    for (const [index, { 0: token, index: offset }] of tokens.entries()) {
      const level = levels.at(-1);
      if ('([{'.includes(token)) {
        const callee = token === '(' ? at(index - 3) + at(index - 2) + at(index - 1) : '';
        levels.push({ bracket: token, callee, commas: 0 });
      } else if (')]}'.includes(token)) levels.pop();
      else if (level && token === ',') Object.assign(level, { commas: level.commas + 1, key: undefined });
      else if (level?.bracket === '{' && token === ':') level.key ??= at(index - 1);
      else if (/^['"`]/.test(token) && '(,:'.includes(at(index - 1)) && '),}'.includes(at(index + 1))) {
        const id = token.slice(1, -1);
        const message = (isMessage(levels) || isFieldLabel(levels)) && faultOf(id, ids, levels);
        if (!message) continue;
        const severity = strict || isMessage(levels) ? 'error' : 'warning';
        problems.push({ ...placeAt(file, text, offset), message, severity });
      }
    }
  }
  return problems;
}
