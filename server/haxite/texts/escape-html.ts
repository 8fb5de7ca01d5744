const entities: Partial<Record<string, string>> = {
  '"': '&quot;',
  '&': '&amp;',
  "'": '&#39;',
  '<': '&lt;',
  '>': '&gt;',
  '\\': '&#92;',
};
const specialCharacter = /["&'<>\\]/;
/** Below this length, one pass of a loop costs less than a regular expression and then, perhaps, the loop. */
const shortLength = 48;
const backslash = 92;
const entityOf = Array.from({ length: backslash + 1 }, (_, unit) => entities[String.fromCharCode(unit)]);

/** Makes text safe in HTML. Templates escape backslashes too, to give the same bytes as Nunjucks. */
export function escapeHtml(text: string, withBackslashes = false): string {
  const { length } = text;
  if (length >= shortLength && !specialCharacter.test(text)) return text;
  const highest = withBackslashes ? backslash : backslash - 1;
  let escaped = '';
  let from = 0;
  for (let index = 0; index < length; index++) {
    const unit = text.charCodeAt(index);
    const entity = unit > highest ? undefined : entityOf[unit];
    if (entity === undefined) continue;
    escaped += from === index ? entity : text.slice(from, index) + entity;
    from = index + 1;
  }
  return from === 0 ? text : escaped + text.slice(from);
}
