export { DatabaseAdmin } from './database/routes.js';
export { Admin } from './sessions.js';
