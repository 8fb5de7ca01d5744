import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, typeErrors } from './pulled.js';

// Each "@ts-expect-error" in these files is itself an error when the line below it compiles.
test('right uses of models compile, and wrong ones do not', () => {
  expect(typeErrors(project(), [join(import.meta.dirname, 'types/*.ts')])).toBe('');
});

test('the compiler names the choices for a wrong relation', () => {
  const source = `import { Book } from '${join(import.meta.dirname, 'library.js')}';\nBook.with('author.boks');`;
  expect(typeErrors(project({ 'wrong.ts': source }))).toMatch(
    /"author.boks".*not assignable.*"author.books"/,
  );
});
