// What the readers of CSV files and of workbooks both give: rows of cells that have no meaning yet.
import type { Unreadable } from '../../internal.js';

export const importLimits = {
  bytes: 30_000_000,
  unpackedBytes: 150_000_000,
  rows: 100_000,
  columns: 1000,
  cells: 3_000_000,
};

/** Why a file cannot be read at all. `reason` is a text id below `haxite.admin.db.import`. */
export class SheetError extends Error {
  override name = 'SheetError';

  constructor(
    readonly reason: string,
    readonly args: Record<string, unknown> = {},
  ) {
    super(reason);
  }
}

/** Null is an empty cell, and '' is text that is known to be empty. Only a workbook has numbers and errors. */
export type SheetCell = string | number | Unreadable | null;

export interface SheetRow {
  /** As a spreadsheet numbers it. */
  number: number;
  /** Without the empty cells at the end. */
  cells: SheetCell[];
  /** How many cells a line of a CSV file has, the empty ones too. */
  width?: number;
  /** Whether its first cell is in quotes. */
  quoted?: boolean;
}

/** A CSV file, or one sheet of a workbook. */
export interface Source {
  /** A sheet's name. */
  name?: string;
  delimiter?: string;
  /** The code page that was assumed, for a file that is not Unicode. */
  guessedEncoding?: string | undefined;
  /** The last row that each note applies to, once the rows have been read. */
  remarks: Map<'swallowed' | 'merged' | 'hidden', number>;
  /** Gives the rows a few at a time, and lets other requests run in between. */
  rows(): AsyncIterable<SheetRow[]>;
}

export const isBlank = (cell: SheetCell | undefined): boolean =>
  cell == null || (typeof cell === 'string' && cell.trim() === '');

export function requireWithinColumns(count: number): void {
  if (count > importLimits.columns) throw new SheetError('tooWide', { limit: importLimits.columns });
}
