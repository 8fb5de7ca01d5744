// The inputs of a translated field.
import type { ArgumentField } from '../dispatch/index.js';
import {
  definitionOfRecord,
  isTranslations,
  Model,
  translationsOf,
  type Translations,
} from '../orm/index.js';
import { ownName } from '../texts/index.js';
import type { Place, Slot } from './slot.js';

/** A record's property gives one language alone, so the record itself is asked for the others. */
function textsIn({ value, path }: Slot, holder: Place | undefined): Translations {
  const record = holder?.value;
  const field = record instanceof Model && definitionOfRecord(record).fieldsByName.get(path.at(-1) ?? '');
  if (field && field.translated) return translationsOf(record as never, field);
  return isTranslations(value) ? value : { original: value as string | undefined };
}

/** A slot for each of the site's languages. Only the default language, which comes first, is required. */
export function languageSlots(
  slot: Slot,
  holder: Place | undefined,
): { slot: Slot; lang: string; name: string }[] {
  const texts = textsIn(slot, holder);
  const rest = slot.field.shape?.rest as ArgumentField;
  const { control, autocomplete } = slot.field.about;
  return slot.form.page.c.app.texts.languages.map((lang, at) => {
    const key = at === 0 ? 'original' : lang;
    const required = at === 0 && slot.field.required;
    const field = { ...rest, required, nullable: false, about: { ...rest.about, control, autocomplete } };
    return {
      slot: { ...slot, field, path: [...slot.path, key], value: texts[key] },
      lang,
      name: ownName(lang),
    };
  });
}
