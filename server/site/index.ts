import { defineSite } from 'haxite';
import { Site } from './site.js';

export default defineSite({ folder: import.meta.dirname, routes: Site, languagePrefixes: true });
