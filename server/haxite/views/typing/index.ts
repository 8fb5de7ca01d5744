export type { ReadOptions } from '../syntax/parse.js';
export type { Mark } from '../translate/code.js';
export type { Analysis } from './analyse.js';
export type { Finding } from '../../problems/problem.js';
export { structureProblems } from './structure.js';
export { TemplateSet } from './template-set.js';
export { viewTypes, type TypeFile } from './view-types.js';
