import { start } from 'haxite';
import site from './site/index.js';

await start(site);
