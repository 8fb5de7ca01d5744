// Reads the admin's pages as a browser would.
const entities = { amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'", '#92': '\\' };
const plain = (html: string) => html.replace(/&(\w+|#\d+);/g, (_, name) => entities[name]);
const attribute = (tag: string, name: string) => {
  const value = tag.match(new RegExp(`\\s${name}="([^"]*)"`))?.[1];
  return value === undefined ? undefined : plain(value);
};

export const textOf = ({ text }) =>
  plain((text.split('<main')[1] ?? text).replace(/<[^>]*>/g, ' ').replace(/\s+/g, ' '));

/** What the page's form would send if nothing were touched. */
export function formOf({ text }) {
  const form: Record<string, string[]> = {};
  const controls = /(<input[^>]*>)|(<textarea[^>]*>)\n?([^<]*)|(<select[^>]*>)(.*?)<\/select>/gs;
  for (const [, input, area, content, select, options] of text.split('method="post"')[1].matchAll(controls)) {
    const tag = input ?? area ?? select;
    const type = attribute(tag, 'type');
    if (type === 'file' || (type === 'checkbox' && !/ checked/.test(tag))) continue;
    const option = options?.match(/<option[^>]* selected>/)?.[0] ?? options;
    const value = area ? plain(content) : (attribute(option ?? tag, 'value') ?? '');
    (form[attribute(tag, 'name')!] ??= []).push(value.replace(/\r\n|\r|\n/g, '\r\n'));
  }
  return form;
}

export const idsOf = ({ text }) =>
  [...text.matchAll(/name="ids" value="([^"]*)"/g)].map(([, id]) => plain(id));

export const namesOf = ({ text }) =>
  [...text.matchAll(/<th scope="row">(.*?)<\/th>/g)].map(([, html]) => plain(html.replace(/<[^>]*>/g, '')));

export const linkOf = ({ text }, rel: string) =>
  attribute(text.match(`<a[^>]* rel="${rel}"[^>]*>`)?.[0] ?? '', 'href');

/** The notes beside one input. */
export const notesOf = ({ text }, name: string) =>
  textOf({ text: text.match(new RegExp(`<div id="notes-${name}".*?</div>`, 's'))[0] }).trim();

export async function edit(visitor, path: string, changes = {}) {
  return visitor.post(path, { ...formOf(await visitor.get(path)), ...changes });
}

/** Asks for an action, and says yes if the page lets it. */
export async function act(visitor, table: string, action: string, ids: unknown[]) {
  const asked = await visitor.post(`/db/${table}/actions`, { action, ids });
  return visitor.post(`/db/${table}/actions`, { action, ids, confirmed: 'yes', ...formOf(asked) });
}

function multipart(fields) {
  const form = new FormData();
  for (const [name, value] of Object.entries<any>(fields))
    for (const each of [value].flat()) form.append(name, each);
  return form;
}

export const upload = (visitor, path: string, fields) => visitor.post(path, multipart(fields));

export const preview = (visitor, table: string, content: string | Uint8Array, options = {}) =>
  upload(visitor, `/db/${table}/import`, { file: new File([content as string], 'rows.csv'), ...options });

export function confirm(visitor, table: string, page) {
  const confirmed = page.text.match(/name="confirmed" value="([^"]*)"/)?.[1];
  if (!confirmed) throw new Error(`The preview cannot be confirmed: ${textOf(page)}`);
  return upload(visitor, `/db/${table}/import`, { ...formOf(page), confirmed });
}

export const importCsv = async (visitor, table: string, content: string | Uint8Array, options = {}) =>
  confirm(visitor, table, await preview(visitor, table, content, options));
