// A history as one text, with a visit on each line.
import { historyLength } from '../sessions/store.js';

export function visitsIn(history: string): string[] {
  return history === '' ? [] : history.split('\n');
}

export function withVisits(history: string, visits: string[]): string {
  return visitsIn(history).concat(visits).slice(-historyLength).join('\n');
}
