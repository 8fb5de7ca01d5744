export { DatabaseAdmin } from './database/routes.js';
export { guardAdmin } from './default-level.js';
export { adminRoutesOf } from './part-pages.js';
export { admin } from './part.js';
export { Admin } from './sessions.js';
