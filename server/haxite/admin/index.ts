export { Admin } from './sessions.js';
