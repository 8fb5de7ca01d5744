// The pages as plain functions: what the limit serves, and what every contender must match.
import { texts } from './content.js';

const entities = { 34: '&quot;', 38: '&amp;', 39: '&#39;', 60: '&lt;', 62: '&gt;' };

function escape(text) {
  let [escaped, from] = ['', 0];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code !== 34 && code !== 38 && code !== 39 && code !== 60 && code !== 62) continue;
    escaped += text.slice(from, at) + entities[code];
    from = at + 1;
  }
  return from === 0 ? text : escaped + text.slice(from);
}

function shell(lang, user, uri, title, content) {
  const t = texts[lang];
  const link = (href, label) =>
    `<a href="${href}"${href === uri ? ' aria-current="page"' : ''}>${escape(label)}</a>\n`;
  return `<!doctype html>
<html lang="${lang}">
<head><meta charset="utf-8"><title>${escape(title)} - ${escape(t.site)}</title></head>
<body>
<nav>
${link('/', t.home)}${link('/page', t.orders)}${link('/fortunes', t.fortunes)}</nav>
${user ? `<p>${escape(t.signedIn)} ${escape(user.login)}</p>` : ''}
<main><h1>${escape(title)}</h1>${content}</main>
</body>
</html>`;
}

export function ordersPage(lang, user, orders) {
  const t = texts[lang];
  let rows = '';
  for (const { id, customer, note, open } of orders) {
    rows += `<tr><td>${id}</td><td>${escape(customer)}</td><td>${escape(note)}</td><td>${escape(open ? t.open : t.closed)}</td></tr>\n`;
  }
  const head = `<tr><th>${escape(t.number)}</th><th>${escape(t.customer)}</th><th>${escape(t.note)}</th><th>${escape(t.state)}</th></tr>`;
  return shell(lang, user, '/page', t.orders, `<table>\n${head}\n${rows}</table>`);
}

export function fortunesPage(lang, fortunes) {
  let rows = '';
  for (const { id, message } of fortunes) rows += `<tr><td>${id}</td><td>${escape(message)}</td></tr>\n`;
  return shell(lang, null, '/fortunes', texts[lang].fortunes, `<table>\n${rows}</table>`);
}
