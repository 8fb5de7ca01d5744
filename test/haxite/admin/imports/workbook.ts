// Writes .xlsx files from their XML, so that a test can hold exactly what some program would write.
import { strToU8, zipSync } from 'fflate';

const main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const types = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

/** The `s` of a cell with each format. */
export const styles = { date: 1, time: 2, dateTime: 3, postcode: 4, money: 5 };

const relations = (list: string[][]) =>
  `<Relationships>${list.map(([type, target], n) => `<Relationship Id="r${n}" Type="${types}/${type}" Target="${target}"/>`).join('')}</Relationships>`;

/** Text that starts with `<` is a cell's own XML. */
function cell(value: string | number | null): string {
  if (typeof value === 'number') return `<c><v>${value}</v></c>`;
  if (value === null) return '<c/>';
  return value.startsWith('<') ? value : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
}

export const styled = (style: keyof typeof styles, value: number) =>
  `<c s="${styles[style]}"><v>${value}</v></c>`;

/** A row that is text is its own XML. */
export const sheet = (rows: (string | (string | number | null)[])[], after = '') =>
  `<worksheet ${main}><sheetData>${rows.map((row) => (typeof row === 'string' ? row : `<row>${row.map(cell).join('')}</row>`)).join('')}</sheetData>${after}</worksheet>`;

export function workbook(
  sheets: Record<string, string>,
  { strings = '', properties = '', hidden = '' } = {},
) {
  const names = Object.keys(sheets);
  const list = names.map(
    (name, n) => `<sheet name="${name}" r:id="r${n}"${name === hidden ? ' state="hidden"' : ''}/>`,
  );
  const files = {
    '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook ${main} xmlns:r="${types}"><workbookPr ${properties}/><sheets>${list.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations([
      ...names.map((_, n) => ['worksheet', `worksheets/sheet${n}.xml`]),
      ['sharedStrings', '/xl/sharedStrings.xml'],
      ['styles', 'styles.xml'],
    ]),
    'xl/sharedStrings.xml': `<sst ${main}>${strings}</sst>`,
    'xl/styles.xml': `<styleSheet ${main}><numFmts>
      <numFmt numFmtId="164" formatCode="[$-F800]dd\\/mm\\/yyyy\\ hh:mm"/><numFmt numFmtId="165" formatCode="00000"/>
      <numFmt numFmtId="166" formatCode="#,##0.00 &quot;days&quot;;[Red]-0.00"/></numFmts>
      <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
      <cellXfs>${[0, 14, 20, 164, 165, 166].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(names.map((name, n) => [`xl/worksheets/sheet${n}.xml`, sheets[name]])),
  };
  const entries = Object.entries(files).map(([path, xml]) => [path, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(entries), { level: 1 }));
}
