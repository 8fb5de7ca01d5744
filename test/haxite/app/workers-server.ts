import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { get, mount, start } from 'haxite';
import site from '../../../server/site/index.js';
import { Site } from '../../../server/site/site.js';

class Probes {
  @get() pid(c) {
    return c.json(process.pid);
  }

  @get() async slow(c) {
    console.log('slow began');
    await sleep(1500);
    return c.json('done');
  }

  @get() stray(c) {
    void Promise.reject(new Error('nobody waits for this'));
    return c.json('sent');
  }
}

class Routes extends Site {
  t = mount(Probes);
}

function setup() {
  if (existsSync(process.env.FAIL_WHILE_EXISTS ?? '')) throw new Error('told to fail');
}

await start({ ...site, routes: Routes, setup });
