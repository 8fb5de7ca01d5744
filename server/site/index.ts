import { defineSite, files, jobs, mail } from 'haxite';
import { Site } from './site.js';

export default defineSite({
  folder: import.meta.dirname,
  routes: Site,
  parts: [jobs(), mail(), files()],
  languagePrefixes: true,
});
