import assert from 'node:assert/strict';
import { fortunes, orders, pageLevel, withOneMore } from './content.js';
import { fortunesPage, ordersPage } from './plain-pages.js';

const normalise = (html) => html.trim().replace(/>\s+</g, '><').replaceAll('&#x27;', '&#39;');

/** Fails unless a contender gives the same pages as the others, and its session decides who sees them. */
export async function checkEquivalence(server, { stack }) {
  async function expectPage(path, headers, expected) {
    const { status, body } = await server.send(path, headers);
    assert.equal(status, 200, `${stack} ${path}`);
    assert.equal(normalise(body), normalise(expected));
  }
  const hasSessions = stack !== 'limit';
  const stored = fortunes.map((message, at) => ({ id: at + 1, message }));

  for (const lang of ['en', 'fr']) {
    const login = hasSessions ? `checker_${lang}` : 'user0';
    const cookie = hasSessions ? await server.enter(login, 10) : '';
    await expectPage('/page', { cookie, 'accept-language': lang }, ordersPage(lang, { login }, orders));
    await expectPage('/fortunes', { 'accept-language': lang }, fortunesPage(lang, withOneMore(stored)));
    if (hasSessions)
      assert.match(
        (await server.send('/admin', { cookie })).body,
        /GET \/page|"uri":"\/page"/,
        `${stack} keeps no history`,
      );
  }
  if (!hasSessions) return;
  const low = await server.enter('checker_low', pageLevel - 1);
  assert.equal((await server.send('/page', { cookie: low })).status, 403, `${stack} lets a low level in`);
  assert.equal((await server.send('/page')).status, 302, `${stack} lets a stranger in`);
}
