import type { Migration, MigrationSet } from '../orm/index.js';

// Sites have run these. A change to the framework's tables is a new migration, never an edit to an old one.

const users: Migration = [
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
];

const sessions: Migration = [
  {
    createTable: 'haxite_sessions',
    columns: {
      id: { type: 'string', length: 64 },
      kind: { type: 'string', length: 8 },
      userId: { type: 'integer', nullable: true, index: true },
      login: { type: 'string', length: 191 },
      stamp: { type: 'string', length: 64 },
      ip: { type: 'string', length: 45 },
      created: { type: 'integer' },
      lastSeen: { type: 'integer' },
      version: { type: 'integer' },
      data: { type: 'text' },
      history: { type: 'text' },
    },
    primaryKey: ['id'],
    indexes: [
      { columns: ['lastSeen', 'id'] },
      { columns: ['login', 'id'] },
      { columns: ['kind', 'created'] },
    ],
  },
  {
    createTable: 'haxite_counters',
    columns: {
      name: { type: 'string', length: 64 },
      count: { type: 'integer' },
      expires: { type: 'integer', index: true },
    },
    primaryKey: ['name'],
  },
];

const audit: Migration = [
  {
    createTable: 'haxite_audit',
    columns: {
      id: { type: 'id' },
      time: { type: 'timestamp' },
      userId: { type: 'integer' },
      login: { type: 'string', length: 64 },
      kind: { type: 'string', length: 8 },
      means: { type: 'text' },
      tableName: { type: 'string', length: 191 },
      rowId: { type: 'string', length: 191 },
      label: { type: 'text' },
      changes: { type: 'json' },
    },
    indexes: [{ columns: ['tableName', 'rowId', 'id'] }, { columns: ['userId', 'id'] }],
  },
];

export const frameworkMigrations: MigrationSet = {
  source: 'haxite',
  migrations: [
    { name: '0001-users', migration: users },
    { name: '0002-sessions', migration: sessions },
    { name: '0003-audit', migration: audit },
  ],
};
