// A spreadsheet runs a cell that starts with one of these signs, unless an apostrophe comes first.
// Text that starts with apostrophes of its own gets one more, so that taking one off is always right.
const formula = /^'*[=+\-@\t\r\n＝＋－＠]/;

export const disarm = (text: string): string => (formula.test(text) ? `'${text}` : text);

export const rearm = (text: string): string =>
  text.startsWith("'") && formula.test(text) ? text.slice(1) : text;
