// All that the admin takes from the rest of the framework. No other file here imports from outside this folder.
export { adminLevel, User } from '../accounts/index.js';
export { decodeText } from '../disk/decode.js';
export {
  defineMetadata,
  get,
  levelGuard,
  post,
  Refusal,
  routesOf,
  translate,
  wantsJson,
  type Answer,
  type App,
  type Args,
  type Context,
  type Route,
} from '../dispatch/index.js';
export {
  checkValue,
  describeModel,
  importTransaction,
  insertTogether,
  integer,
  json,
  migrationStatus,
  MissingRowError,
  model,
  newRecord,
  parseText,
  queryModel,
  RowInUseError,
  string,
  text,
  timestamp,
  unmigratedChanges,
  Unreadable,
  ValidationError,
  withoutAfterSave,
  withoutRestoring,
  type AnyModel,
  type Condition,
  type Database,
  type DynamicConditions,
  type DynamicQuery,
  type DynamicRecord,
  type FieldDescription,
  type FieldErrors,
  type Migration,
  type MigrationStatus,
  type Model,
  type Query,
  type RelationDefinition,
  type Values,
} from '../orm/index.js';
export { definePart, type Part } from '../parts/part.js';
export { ProblemsError, SiteError } from '../problems/problem.js';
export { didYouMean } from '../problems/suggest.js';
export { type SessionPage, type SiteUser } from '../sessions/index.js';
