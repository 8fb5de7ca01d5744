import { defineConfig, drivers } from '@adonisjs/core/encryption';
import { secret } from '../../visit.js';

export default defineConfig({
  default: 'gcm',
  list: { gcm: drivers.aes256gcm({ id: 'gcm', keys: [secret] }) },
});
