import * as kysely from 'kysely';
import type { Dialect, Executor } from './driver.js';

/** Tables that the compiler knows nothing of. `withTables<...>()` adds some that it does. */
export type NoTables = Record<never, never>;
export type AnyTables = Record<string, Record<string, unknown>>;

const parts = {
  sqlite: [kysely.SqliteAdapter, kysely.SqliteQueryCompiler, kysely.SqliteIntrospector],
  postgres: [kysely.PostgresAdapter, kysely.PostgresQueryCompiler, kysely.PostgresIntrospector],
  mysql: [kysely.MysqlAdapter, kysely.MysqlQueryCompiler, kysely.MysqlIntrospector],
} as const;

/** Makes a Kysely whose queries go through `executor`, and so join its current transaction. */
export function createKysely(dialect: Dialect, executor: Executor): kysely.Kysely<NoTables> {
  const connection: kysely.DatabaseConnection = {
    async executeQuery<R>({ sql, parameters }: kysely.CompiledQuery): Promise<kysely.QueryResult<R>> {
      const { rows, changes, insertId } = await executor.execute({ sql }, parameters);
      return {
        rows: rows as R[],
        numAffectedRows: BigInt(changes),
        insertId: insertId ? BigInt(insertId) : undefined,
      };
    },
    streamQuery() {
      throw new Error("Kysely's stream() is not available. Use `for await` on a model's query.");
    },
  };
  const nothing = async (): Promise<void> => {};
  const refuse = (): Promise<void> =>
    Promise.reject(new Error("Use Haxite's transaction(), which Kysely's queries and models both join."));
  const [Adapter, Compiler, Introspector] = parts[dialect];
  return new kysely.Kysely({
    dialect: {
      createAdapter: () => new Adapter(),
      createQueryCompiler: () => new Compiler(),
      createIntrospector: (database) => new Introspector(database),
      createDriver: () => ({
        init: nothing,
        acquireConnection: async () => connection,
        releaseConnection: nothing,
        beginTransaction: refuse,
        commitTransaction: refuse,
        rollbackTransaction: refuse,
        destroy: nothing,
      }),
    },
  });
}
