export { compileViews, loadCompiledViews } from './build.js';
export { loadViews } from './load.js';
export type { ViewOptions } from './load.js';
export type { Views } from './views.js';
