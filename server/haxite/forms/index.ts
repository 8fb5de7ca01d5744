export { attributesOf, constraintsOf, html, type FormField } from './controls.js';
export { formTypes } from './form-types.js';
export { humanise, labelTextIds, usualLabelFields } from './labels.js';
export { isMisdirected, takeMethod } from './method.js';
export { formOf } from './model-form.js';
export { forms } from './part.js';
export { recordOf } from './record-of.js';
export type {} from './template-types.js';
