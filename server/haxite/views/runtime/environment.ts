import nunjucks from 'nunjucks';
import { didYouMean } from '../../problems/suggest.js';
import { allows, date, json, money, number, relative, series } from './filters.js';
import { markdown } from './markdown.js';

export type Filter = (...args: never[]) => unknown;

/** What a site adds to the template language. */
export interface Additions {
  filters?: Record<string, Filter>;
  globals?: Record<string, unknown>;
}

interface BuiltIns {
  filters: Record<string, Filter>;
  tests: Record<string, Filter>;
  globals: Record<string, unknown>;
}

/** The filters, tests and globals. Nunjucks' own filters reach it as `this.env`, hence the names of its members. */
export class Environment {
  readonly opts = { autoescape: true, throwOnUndefined: false };
  readonly filters: Record<string, Filter>;
  readonly tests: Record<string, Filter>;
  readonly globals: Record<string, unknown>;

  constructor({ filters, globals }: Additions) {
    const builtIn = new nunjucks.Environment([]) as unknown as BuiltIns;
    const added = { allows, date, json, markdown, money, number, relative, series };
    this.filters = { ...builtIn.filters, ...added, ...filters };
    this.tests = builtIn.tests;
    this.globals = { ...builtIn.globals, ...globals };
  }

  getFilter(name: string): Filter {
    return find(this.filters, name, 'filter');
  }

  getTest(name: string): Filter {
    return find(this.tests, name, 'test');
  }
}

/** A name that is unknown only fails once it is used, as in Nunjucks. */
function find(known: Record<string, Filter>, name: string, kind: string): Filter {
  const fail = (): never => {
    throw new Error(`There is no ${kind} "${name}".${didYouMean(name, Object.keys(known))}`);
  };
  return (Object.hasOwn(known, name) && known[name]) || fail;
}
