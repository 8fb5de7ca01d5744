import { ProblemsError, type Problem } from './problem.js';

export type Place = Pick<Problem, 'file' | 'line' | 'column'>;

/** Gives a function from an offset in `text` to its line and column. */
export function placesIn(file: string, text: string): (offset: number) => Place {
  const starts = [0];
  for (const end of text.matchAll(/\r\n?|\n/g)) starts.push(end.index + end[0].length);
  return (offset) => {
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return { file, line: low + 1, column: offset - starts[low]! + 1 };
  };
}

export function problemAt(place: Place, message: string, severity: Problem['severity'] = 'error'): Problem {
  return { file: place.file, line: place.line, column: place.column, message, severity };
}

export function errorAt(place: Place, message: string): ProblemsError {
  return new ProblemsError([problemAt(place, message)]);
}
