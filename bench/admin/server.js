// The built site, which also tells its parent how much memory it has held since it was last asked.
let peak = 0;
setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 5);
process.on('message', () => {
  const now = process.memoryUsage.rss();
  process.send({ now, peak: Math.max(peak, now) });
  peak = 0;
});
process.on('disconnect', () => process.exit(1));

await import('../../dist/server/main.js');
