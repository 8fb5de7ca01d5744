// What 'haxite/orm' is in a browser bundle.
import './resources/remote-models.js';

export * from './orm/browser.js';
