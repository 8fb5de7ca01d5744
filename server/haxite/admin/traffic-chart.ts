/** Bars for an SVG that is 10 units wide for each, and 40 high. */
export interface TrafficChart {
  bars: { x: number; y: number; height: number; start: number; requests: number }[];
  total: number;
  peak: number;
}

export function trafficChart(traffic: { start: number; requests: number }[]): TrafficChart {
  const peak = Math.max(...traffic.map(({ requests }) => requests));
  const bars = traffic.map((slot, at) => {
    const height = slot.requests === 0 ? 1 : 3 + Math.round((37 * slot.requests) / peak);
    return { ...slot, x: at * 10 + 1, y: 40 - height, height };
  });
  return { bars, peak, total: traffic.reduce((sum, { requests }) => sum + requests, 0) };
}
