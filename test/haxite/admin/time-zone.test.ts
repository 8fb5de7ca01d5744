import { expect, test } from 'vitest';
import { siteForTest } from '../../support/site.js';

test('the admin follows the site’s time zone until its user chooses another', async () => {
  const admin = (await siteForTest({ timeZone: 'Etc/GMT-3' })).visitor();
  await admin.signIn('boss', { level: 10 });
  expect((await admin.get('/db/users')).text).toContain('UTC+3');
  expect((await admin.get('/db/haxite_zone')).text).toContain('selected disabled>Etc/GMT-3');
  await admin.post('/db/haxite_zone', { zone: 'Asia/Tokyo' });
  expect((await admin.get('/db/users')).text).toContain('UTC+9');
});
