import { defineMetadata } from '../dispatch/index.js';

/**
 * Lists a page in the admin's navigation, for users of the page's level. `label` is a text id, or the words themselves.
 *
 * @example @get() @level(10) @adminPage('Reports') reports(c: Context) { … }
 */
export const adminPage = defineMetadata({
  name: 'adminPage',
  on: ['method'],
  guard: (_label: string) => () => undefined,
});
