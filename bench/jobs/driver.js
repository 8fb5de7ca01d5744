// Runs in the benchmark's built site, and queues jobs as bench/jobs.js tells it to.
import { setTimeout as sleep } from 'node:timers/promises';
import { createApp, transaction } from 'haxite';
import site from './dist/server/site/index.js';
import { counted, counter, now, probe } from './dist/server/site/jobs/probe.js';

const concurrency = 5;
const app = await createApp(site, { env: { ...process.env, JOBS_CONCURRENCY: `${concurrency}` } });
const layers = { ours: (n) => counted.queue({ n }) };

if (process.env.JOBS_URL) {
  const { Queue, Worker } = await import('bullmq');
  const connection = { url: process.env.JOBS_URL };
  const queue = new Queue('bare', { connection, defaultJobOptions: { removeOnComplete: true } });
  await new Worker('bare', async () => counter.onRun(), { connection, concurrency }).waitUntilReady();
  layers.bare = (n) => queue.add('counted', { n });
}

/** Jobs a second, from the first being queued to the last being run. 16 callers each queue one job at a time. */
async function rate(queueOne, count) {
  let [queued, run] = [0, 0];
  const finished = new Promise((resolve) => (counter.onRun = () => ++run === count && resolve()));
  async function caller() {
    while (queued < count) await queueOne(queued++);
  }
  const began = performance.now();
  await Promise.all([finished, ...Array.from({ length: 16 }, caller)]);
  return count / ((performance.now() - began) / 1000);
}

async function obey({ queueOne, layer, count }) {
  if (!queueOne) return process.send(await rate(layers[layer], count));
  // Otherwise each job would be queued just after a worker has looked.
  await sleep(Math.random() * 50);
  // The time is taken just before the commit, so the wait is a little overstated.
  await transaction(() => probe.queue({ since: now() }));
}

process.on('message', (order) => void app.database.run(() => obey(order)));
process.send('ready');
