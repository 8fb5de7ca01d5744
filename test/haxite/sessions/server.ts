import { mount, start } from 'haxite';
import site from '../../../server/site/index.js';
import { Site } from '../../../server/site/site.js';
import { SessionRoutes } from './routes.js';

class Routes extends Site {
  t = mount(SessionRoutes);
}

await start({ ...site, routes: Routes });
