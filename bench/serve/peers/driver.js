/** Reads the fortunes with the raw driver and a prepared statement. */
export async function fortuneReader(url = process.env.DATABASE_URL) {
  const text = 'select id, message from fortunes';
  if (url.startsWith('sqlite:')) {
    const { default: Sqlite } = await import('better-sqlite3');
    const statement = new Sqlite(url.slice('sqlite:'.length)).prepare(text);
    return () => statement.all();
  }
  const { default: pg } = await import('pg');
  const pool = new pg.Pool({ connectionString: url });
  return async () => (await pool.query({ name: 'fortunes', text })).rows;
}
