// Which field each column of a file stands for.
import type { Context } from '../../internal.js';
import { fieldLabel } from '../labels.js';
import type { Field, Table } from '../table.js';
import { clip } from '../values.js';
import { SheetError, type SheetCell } from './source.js';

export type FieldFinder = (header: SheetCell) => Field | undefined;

/** A title may stand above the header, which is among this many rows. */
export const headerWithin = 20;

export const foldName = (name: string): string =>
  name
    .slice(0, 200)
    .normalize('NFD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

export const headerText = (cell: SheetCell): string =>
  typeof cell === 'object' ? '' : clip(String(cell).trim(), 60);

/** Finds a field by its name, its column, its relation or its label in any language, in any case and spacing. */
export function fieldFinder({ app, lang: own }: Context, table: Table): FieldFinder {
  const names = new Map<string, Field>();
  // Where two fields go by one word, the later of these wins.
  for (const nameOf of [
    ...[...app.texts.languages, own].map((lang) => (field: Field) => fieldLabel({ app, lang }, table, field)),
    (field: Field) => table.parentBy(field)?.name ?? '',
    (field: Field) => field.column,
  ])
    for (const field of table.allFields) names.set(foldName(nameOf(field)), field);
  for (const field of table.allFields) names.set(foldName(field.name), field).set(field.name, field);
  names.delete('');
  return (header) =>
    typeof header === 'object' ? undefined : (names.get(`${header}`) ?? names.get(foldName(`${header}`)));
}

export function columnsOf(table: Table, header: SheetCell[], fieldFor: FieldFinder): (Field | undefined)[] {
  return header.map((cell, at) => {
    const [field, name] = [fieldFor(cell), headerText(cell)];
    const isPassword = !field && table.isUsers && /^(pass|motdepasse)/.test(foldName(name));
    if (field?.secret || isPassword) throw new SheetError('secretColumn', { name });
    if (field && header.slice(0, at).some((other) => fieldFor(other) === field))
      throw new SheetError('repeatedColumn', { name });
    return field;
  });
}
