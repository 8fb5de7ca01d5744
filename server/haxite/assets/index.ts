export { addressOf, pathParam } from './addresses.js';
export type { BrowserRoute } from './call.js';
export { assetTypes } from './asset-types.js';
export { assetsFrom, loadAssets, type Assets } from './assets.js';
export type { BrowserTexts } from './browser-module.js';
export type { Manifest, StyleFacts } from './manifest.js';
