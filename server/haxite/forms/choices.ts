// What a select, radios or a group of checkboxes offer.
import { keyText, type Source } from '../dispatch/index.js';
import type { Choice } from './controls.js';
import { choiceLabel, nameIn } from './labels.js';
import type { Page } from './page.js';
import type { Slot } from './slot.js';

export interface Offer {
  value: unknown;
  label: string | Haxite.Html;
}

const mostOffered = 1000;

async function recordsOf({ c }: Page, source: Source, name: string): Promise<Offer[]> {
  const query = source.query(c as never);
  const records = await query.limit(mostOffered + 1);
  if (records.length > mostOffered)
    c.request.log.warn(
      `The field "${name}" offers only its first ${mostOffered} records. Narrow its query, or give it another control.`,
    );
  const offers = records
    .slice(0, mostOffered)
    .map((record) => ({ value: record[source.key.name], label: source.label(record) }));
  const collator = new Intl.Collator(c.lang, { numeric: true });
  return query.isOrdered ? offers : offers.sort((a, b) => collator.compare(a.label, b.label));
}

function offersOf({ form: { page }, field, path }: Slot): readonly Offer[] {
  const { source, choices, type } = field.item ?? field;
  const name = nameIn(path);
  if (source) return page.load(source, () => recordsOf(page, source, name)) ?? [];
  const values = choices ?? (type === 'boolean' ? [true, false] : []);
  return values.map((value) => ({ value, label: choiceLabel(page.c, name, value) }));
}

export function choicesOf(
  slot: Slot,
  control: string,
  texts: string[],
  required: boolean,
  given?: readonly Offer[],
): Choice[] {
  const chosen = new Set(texts.filter(Boolean));
  const labels = new Map((given ?? offersOf(slot)).map(({ value, label }) => [keyText(value), label]));
  // Were its own value not on offer, saving the form would change that without a word.
  for (const text of chosen) if (!labels.has(text)) labels.set(text, text);
  const choices = [...labels].map(([value, label]) => ({ value, label, selected: chosen.has(value) }));
  const { item, nullable, about } = slot.field;
  // Where a default takes the place of no value, "None" would not be true.
  const needsOne = required || (!nullable && (about.initial ?? about.default) !== undefined);
  if (item || labels.has('') || (needsOne && (control === 'radios' || chosen.size > 0))) return choices;
  const { choose, none } = slot.form.page.c.t.haxite.form;
  return [{ value: '', label: needsOne ? choose : none, selected: chosen.size === 0 }, ...choices];
}
