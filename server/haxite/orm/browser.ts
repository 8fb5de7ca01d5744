// What a model's file needs. Nothing here imports database code, so it bundles for browsers.
export {
  ConflictError,
  DatabaseUnavailableError,
  MissingRowError,
  NotAllowedError,
  RowInUseError,
  ValidationError,
} from './errors.js';
export type { FieldError, FieldErrors } from './errors.js';
export {
  bigint,
  boolean,
  bytes,
  date,
  decimal,
  enumeration,
  float,
  integer,
  json,
  native,
  opaque,
  string,
  text,
  timestamp,
  uuid,
} from './fields/kinds.js';
export type { Migration } from './migrations/steps.js';
export { afterCommit, transaction } from './models/engine.js';
export { kysely } from './models/kysely.js';
export { model } from './models/model.js';
export { belongsTo, hasMany, hasOne, manyToMany } from './models/relations.js';
export { translated, type Translations } from './models/translations.js';
export type { Json, Loaded } from './models/types.js';
export { policy } from './policies/policy.js';
export type { Page, Query } from './queries/types.js';
