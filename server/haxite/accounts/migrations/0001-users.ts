// Sites have run this. A change to these tables is a new migration, never an edit here.
import type { Migration } from '../../orm/index.js';

export default [
  {
    createTable: 'haxite_users',
    columns: {
      id: { type: 'id' },
      login: { type: 'string', length: 64 },
      level: { type: 'integer', default: 1, index: true },
      disabled: { type: 'boolean', default: false },
      loginKey: { type: 'string', length: 191, default: '', unique: true },
      passwordHash: { type: 'string', length: 255, default: '' },
      revocations: { type: 'integer', default: 0 },
      created: { type: 'timestamp' },
      modified: { type: 'timestamp' },
    },
  },
] satisfies Migration;
