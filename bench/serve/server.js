import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { eventually, freePort } from '../../test/support/programs.ts';
import { nodeProgram, site } from './prepare.js';

const peers = join(import.meta.dirname, 'peers');
const entries = { haxite: join(site, 'dist/server/main.js'), adonis: join(peers, 'adonis/server.js') };

/** One contender's process, in production mode, on the first core. */
export class Server {
  #agent = new Agent({ keepAlive: true });
  #child;

  async start(stack, env, nodeFlags) {
    this.url = `http://127.0.0.1:${await freePort()}`;
    const usual = {
      NODE_ENV: 'production',
      LOG_LEVEL: 'warn',
      HOST: '127.0.0.1',
      ADMIN_PASSWORD: 'for the benchmark',
    };
    this.#child = spawn(
      'taskset',
      ['-c', '0', nodeProgram(), ...nodeFlags, entries[stack] ?? join(peers, `${stack}.js`)],
      {
        cwd: site,
        env: { ...usual, ...env, PATH: process.env.PATH, PORT: new URL(this.url).port },
        stdio: ['ignore', 'ignore', 'inherit'],
      },
    );
    await eventually(() => this.#child.exitCode ?? this.send('/'));
    if (this.#child.exitCode !== null) throw new Error(`${stack} did not start.`);
  }

  async send(path, headers = {}, method = 'GET') {
    const [response] = await once(
      request(this.url + path, { agent: this.#agent, headers, method }).end(),
      'response',
    );
    const cookie = response.headers['set-cookie']?.map((line) => line.split(';')[0]).join('; ');
    return { status: response.statusCode, cookie, body: await text(response) };
  }

  /** Signs a new user in, and gives their cookie. */
  async enter(login, level) {
    const { status, cookie } = await this.send(`/enter?login=${login}&level=${level}`, {}, 'POST');
    if (status !== 200 || !cookie) throw new Error(`Signing in answered ${status}.`);
    return cookie;
  }

  /** Resident memory, in MB. */
  memory() {
    return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${this.#child.pid}/status`, 'utf8'))[1]) / 1024;
  }

  async stop() {
    this.#agent.destroy();
    if (this.#child?.exitCode === null && this.#child.kill()) await once(this.#child, 'exit');
  }
}
