import { defineConfig } from '@adonisjs/session';

export default defineConfig({
  age: '14d',
  cookie: { httpOnly: true, sameSite: 'lax' },
  store: 'memory',
  stores: {},
});
