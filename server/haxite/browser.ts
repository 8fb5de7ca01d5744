// What 'haxite' is in a browser bundle: enough for a model's file, with no server code.
export { UserRecord as User } from './accounts/user-record.js';
export * from './browser-orm.js';
export * from './files/fields.js';
