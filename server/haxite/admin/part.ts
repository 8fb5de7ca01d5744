import { definePart } from './internal.js';
import { navigationOf } from './navigation.js';

export const admin = definePart({
  name: 'admin',
  folder: import.meta.dirname,
  start: (app) => ({ globals: { adminLinks: navigationOf(app) } }),
});
