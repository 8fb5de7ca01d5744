export * from './browser.js';
export { backUp } from './backup.js';
export { listReferences } from './catalog/catalog.js';
export type { CatalogReference } from './catalog/types.js';
export type { Database } from './database/database.js';
export type { Dialect } from './database/driver.js';
export { tablesWithoutTransactions } from './database/mysql-engines.js';
export { currentDatabase, currentTransaction } from './database/scope.js';
export { checkValue } from './fields/check.js';
export { initialValue, type Field } from './fields/field.js';
export type { FileCodec, StoredFile } from './fields/file-codec.js';
export { spellingOf, Verbatim, withSpelling } from './fields/exact.js';
export { parseText, Unreadable } from './fields/from-text.js';
export { fromJson, toJson } from './fields/json.js';
export { writeAdoption } from './migrations/adopt.js';
export { conflictsIn } from './migrations/branches.js';
export { compactJson, indentJson } from './fields/json-text.js';
export { isComparable, type Kind } from './fields/value-type.js';
export { unmigratedChanges } from './migrations/diff.js';
export { lostFills } from './migrations/fill.js';
export { loadMigrations } from './migrations/load.js';
export { acceptMigration, migrate } from './migrations/migrate.js';
export { previewRollback, rollback } from './migrations/rollback.js';
export { changedMigrations, migrationStatus, type MigrationStatus } from './migrations/status.js';
export { adoptedTables, describeStep, type MigrationSet } from './migrations/steps.js';
export { writeMigration } from './migrations/write.js';
export { aroundBulkUpdate, type BulkUpdate } from './models/bulk-hook.js';
export { definitionOf } from './models/define.js';
export {
  isModel,
  type AnyModel,
  type FieldDefinition,
  type RelationDefinition,
} from './models/definition.js';
export { describeModel, type FieldDescription, type ModelDescription } from './models/describe.js';
export type { Links } from './models/links.js';
export { Model, type CheckResult } from './models/record.js';
export { loadedRelation } from './models/related.js';
export { resolveModels } from './models/resolve-models.js';
export { definitionOfRecord, storedValue } from './models/state.js';
export type { Of } from './models/model-class.js';
export type { FieldName, FieldsOf, Input, TargetOf, TraitsOf, Values } from './models/types.js';
export { isTranslations, translationsOf } from './models/translations.js';
export { checkField, checkTranslations } from './models/validation.js';
export { openDatabase } from './open.js';
export { Actor, actorOf, allowed } from './policies/allowed.js';
export { fieldsTested, type Permissions } from './policies/permissions.js';
export { policyOf, type PolicyUser } from './policies/policy.js';
export { getEach } from './queries/get-each.js';
export { isMisfit } from './queries/keys.js';
export { holdsAny, storedRows } from './queries/references.js';
export { newRecord, queryModel, withoutAfterSave } from './queries/engine.js';
export { importTransaction, insertTogether, keepCounters, withoutRestoring } from './queries/import.js';
export type {
  Condition,
  Direction,
  DynamicConditions,
  DynamicQuery,
  DynamicRecord,
  Operator,
} from './queries/types.js';
export { pullModels } from './pull/pull.js';
