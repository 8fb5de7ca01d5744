import { integer, model, string, text, translated } from 'haxite/orm';
import { exactly } from './exactly.js';

class Dish extends model('dishes', {
  name: translated(string(40)),
  note: translated(text()).nullable(),
  code: string(4).default(''),
}) {}

const dish = await Dish.create({ name: { original: 'Soup', fr: 'Soupe' } });
exactly<string>()(dish.name);
exactly<string | null>()(dish.note);
await dish.update({ name: 'Stew', note: { fr: null } });
await Dish.where('name', 'contains', 'a').orderBy('name', 'a-z');
// @ts-expect-error The original is required.
await Dish.create({ note: 'Hot' });
// @ts-expect-error Only a translated field takes several languages.
await dish.update({ code: { fr: 'a' } });
// @ts-expect-error Only text can be translated.
translated(integer());
