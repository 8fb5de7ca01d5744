// Which rows a list shows.
import { keyText, type ArgumentField } from '../dispatch/index.js';
import { hiddenInput } from './controls.js';
import { inputName, type Place, type Slot } from './slot.js';

/** The rows to show, after the visitor's press of an add or remove button. Undefined stands for a new one. */
export function rowValues(slot: Slot): unknown[] {
  const { form, path, field, value, isTyped } = slot;
  const own = path.join('.');
  const { add, remove } = (form.isSent && form.page.c.sentForm) || {};
  const all: unknown[] = value == null || value === '' ? [] : [value].flat();
  // Errors are numbered without the empty rows, and buttons with them.
  const counted = isTyped && !add && !remove ? all.filter((row) => row !== '') : all;
  const rows = counted.filter((_, index) => remove !== `${own}.${index}`);
  if (add === own) form.addedRow = `${own}.${rows.push(undefined) - 1}`;
  while (!isTyped && rows.length < (field.about.minItems ?? 0)) rows.push(undefined);
  return rows;
}

/** Tells which child rows the form began with, so that saving it removes no other. */
export function shownKeys({ field, value, isTyped }: Slot, holder: Place): string {
  if (!field.about.children) return '';
  const { key, shownIn } = field.about.children;
  const stored = isTyped ? [] : ((value ?? []) as Record<string, unknown>[]);
  const keys = stored.flatMap((row) => (row[key] == null ? [] : encodeURIComponent(keyText(row[key]))));
  const sent: unknown = isTyped && Reflect.get(Object(holder.value), shownIn);
  // An empty input would count as none at all.
  return hiddenInput(
    inputName([...holder.path, shownIn]),
    sent && typeof sent === 'string' ? sent : `,${keys.join()}`,
  );
}

/** Whether a schema that holds itself lies at or below this field. */
export function isEndless(field: ArgumentField, around: ArgumentField[] = []): boolean {
  const inner = (field.item ?? field).shape?.fields.values() ?? [];
  return around.includes(field) || [...inner].some((each) => isEndless(each, [...around, field]));
}
