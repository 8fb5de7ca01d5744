import { contenders, memoryTarget, stackNames, targets } from './contenders.js';
import { median } from '../median.js';

const whole = (number) => Math.round(number).toLocaleString('en');

function table(head, rows) {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** `rounds` holds, for each contender, what each round measured. */
export function report(rounds) {
  const of = (name, key) => rounds[name].map((round) => round[key]);
  const figures = Object.keys(rounds).map((name) => {
    const rates = of(name, 'rate');
    const spread = `${whole(Math.min(...rates))} to ${whole(Math.max(...rates))}`;
    return [
      `\`${name}\``,
      whole(median(rates)),
      spread,
      median(of(name, 'p99')).toFixed(1),
      whole(median(of(name, 'memory'))),
    ];
  });
  const ratio = (key, [ours, theirs, target], bound) => {
    if (!rounds[ours] || !rounds[theirs]) return [];
    // Taken within each round, since a machine's speed drifts from one to the next.
    const each = of(ours, key).map((figure, round) => figure / of(theirs, key)[round]);
    const value = median(each);
    const met = bound === 'at least' ? value >= target : value <= target;
    return [
      [
        `\`${ours}\`${key === 'memory' ? ', memory' : ''}`,
        `\`${theirs}\``,
        value.toFixed(2),
        `${Math.min(...each).toFixed(2)} to ${Math.max(...each).toFixed(2)}`,
        `${bound} ${target}`,
        met ? 'met' : '**missed**',
      ],
    ];
  };
  const ratios = [
    ...targets.flatMap((target) => ratio('rate', target, 'at least')),
    ...ratio('memory', memoryTarget, 'at most'),
  ];
  return [
    table(['Haxite', 'Against', 'Ratio', 'Spread', 'Aim', 'Result'], ratios),
    table(['Contender', 'Requests/s', 'Spread', 'p99, ms', 'Memory, MB'], figures),
  ].join('\n\n');
}

/** A bar chart of the page, with sessions in memory, as SVG. */
export function chart(rounds) {
  const bars = Object.keys(stackNames)
    .map((stack) => `page/${stack}/memory`)
    .map((name) => ({ stack: contenders[name].stack, rate: median(rounds[name].map(({ rate }) => rate)) }))
    .sort((a, b) => b.rate - a.rate);
  const rows = bars.map(({ stack, rate }, at) => {
    const [y, width] = [48 + at * 32, Math.round((rate / bars[0].rate) * 420)];
    return `  <text x="116" y="${y + 16}" text-anchor="end">${stackNames[stack]}</text>
  <rect x="126" y="${y}" width="${width}" height="22" rx="3" fill="${stack === 'haxite' ? '#0b6b5d' : '#aab2b0'}"/>
  <text x="${134 + width}" y="${y + 16}">${whole(rate)}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 620 220" width="620" font-family="system-ui, sans-serif" font-size="14" fill="#1c2321">
  <rect width="620" height="220" rx="8" fill="#fff"/>
  <text x="20" y="30" font-weight="600">The page, sessions in memory: requests a second on one core</text>
${rows.join('\n')}
</svg>\n`;
}
