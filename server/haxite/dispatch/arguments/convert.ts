import { parseText, Unreadable, type FieldError } from '../../orm/index.js';
import { Upload } from '../uploads.js';
import type { Source } from './json-schema.js';
import { isValues, type Values } from './nest.js';
import { readKey, readText, readUnion, unreadable, type Typist } from './read-text.js';
import type { Field, Shape } from './shape.js';

/** Where a value came from: JSON has types and absence of its own, where a form has only text. */
export type Origin = 'query' | 'form' | 'json';

export interface Sender extends Typist {
  origin: Origin;
  /** Whether `form()` wrote the form, which then sends something for each of its controls. */
  written?: boolean;
}

/** A key that has yet to be replaced by its record. */
export interface KeyUse {
  source: Source;
  path: string;
  holder: object;
  at: string | number;
}

/** A longer list is converted up to its first bad item only. */
const longList = 1000;

/** Text that some database would refuse or change: a NUL, or half a surrogate pair. */
function holdsBrokenText(value: unknown): boolean {
  if (typeof value === 'string') return value.includes('\0') || !value.isWellFormed();
  if (Array.isArray(value)) return value.some(holdsBrokenText);
  if (typeof value !== 'object' || value === null) return false;
  return Object.keys(value).some((key) => holdsBrokenText(key) || holdsBrokenText(Reflect.get(value, key)));
}

/** Whether nothing was entered in a group. An unticked box is an answer only where the group needs no other. */
function isBlank(sent: unknown, { shape }: Field): boolean {
  if (!shape || !isValues(sent)) return [sent].flat().every((value) => value === '' || value === undefined);
  const needsMore = [...shape.fields.values()].some(({ required, type }) => required && type !== 'boolean');
  return Object.entries(sent).every(([name, value]) => {
    const field = shape.fields.get(name) ?? shape.rest;
    if (field?.type === 'boolean' && value === 'false') return needsMore;
    return field ? isBlank(value, field) : value === '';
  });
}

/** A checkbox may follow a hidden input of the same name, which stands for it when it is not ticked. */
function tickedAmong(sent: unknown[]): unknown {
  const values = sent.map((each) => (each === '' ? false : parseText('boolean', String(each))));
  return values.includes(undefined) ? unreadable('repeated') : values.includes(true);
}

/** Turns submitted values into what their fields' validators expect, and notes each that cannot be read. */
export class Converter {
  /** By path. */
  readonly errors = new Map<string, FieldError>();
  readonly keys: KeyUse[] = [];
  readonly #path: (string | number)[] = [];
  #objectDepth = 0;

  /** Sets `holder[at]`, unless there is no value or it cannot be read. */
  put(holder: object, at: string | number, sent: unknown, field: Field | undefined, sender: Sender): void {
    this.#path.push(at);
    const value = holdsBrokenText(at) ? unreadable('text') : this.#convert(sent, field, sender);
    if (value instanceof Unreadable) this.errors.set(this.#path.join('.'), value.error);
    else if (value !== undefined) {
      Reflect.set(holder, at, value);
      if (field?.source && value !== null)
        this.keys.push({ source: field.source, path: this.#path.join('.'), holder, at });
    }
    this.#path.pop();
  }

  #convert(sent: unknown, field: Field | undefined, sender: Sender): unknown {
    if (!field) return holdsBrokenText(sent) ? unreadable('text') : sent;
    const { type, item, shape, required, nullable, about } = field;
    const { origin } = sender;
    // A file input that is left empty leaves its field as it is.
    if (about.stored && (sent instanceof Upload || sent === '')) return sent === '' ? undefined : sent.value;
    if (origin === 'json' && this.#objectDepth > 0) return this.#insideJson(sent, field, sender);
    if (typeof this.#path.at(-1) === 'number' && origin === 'json') {
      return item || shape ? this.#insideJson(sent, field, sender) : this.#single(sent, field, sender);
    }

    if (item) {
      if (sent === undefined) return origin !== 'json' && required ? [] : undefined;
      if (sent === null) return null;
      const given: unknown[] = Array.isArray(sent) ? sent : [sent];
      return this.#list(origin === 'json' ? given : given.filter((each) => each !== ''), item, sender);
    }
    if (Array.isArray(sent) && origin !== 'json')
      return type === 'boolean' ? tickedAmong(sent) : unreadable('repeated');
    if (shape && origin !== 'json' && type === 'object' && isBlank(sent, field)) {
      if (nullable && (required || sent !== undefined)) return null;
      return required ? this.#object(isValues(sent) ? sent : {}, shape, sender) : undefined;
    }
    if (shape && isValues(sent)) return this.#object(sent, shape, sender);

    const empty = sent === '' && (origin !== 'json' || (type !== 'string' && type !== 'unknown'));
    if (sent !== undefined && !empty) return this.#single(sent, field, sender);
    if (nullable && (empty || (required && origin !== 'json'))) return null;
    if (empty) return about.whenEmpty?.();
    // Browsers leave an unticked checkbox out.
    const isUnticked = origin !== 'json' && (required || (origin === 'form' && !sender.written));
    return type === 'boolean' && isUnticked ? false : undefined;
  }

  /** Inside a JSON object, only what JSON has no type for is converted. The validator judges the rest as it came. */
  #insideJson(sent: unknown, field: Field, sender: Sender): unknown {
    const { type, item, shape, source, about } = field;
    if (!about.coerces && sent != null) {
      if (item && Array.isArray(sent)) return this.#inside(() => this.#list(sent, item, sender));
      if (shape && isValues(sent)) return this.#object(sent, shape, sender);
      const lacksType = source ?? (type === 'date' || type === 'bigint' || about.control === 'decimal');
      if (lacksType && !item) return this.#single(sent, field, sender);
    }
    return this.#convert(sent, undefined, sender);
  }

  #inside<T>(work: () => T): T {
    this.#objectDepth++;
    const result = work();
    this.#objectDepth--;
    return result;
  }

  #list(sent: unknown[], item: Field, sender: Sender): unknown {
    const items = Array.from<unknown>({ length: sent.length });
    const errorsBefore = this.errors.size;
    for (let at = 0; at < sent.length; at++) {
      this.put(items, at, sent[at], item, sender);
      const isHopeless =
        sent.length > longList ? this.errors.size > errorsBefore : this.errors.size > longList;
      if (isHopeless) return undefined;
    }
    return items;
  }

  #object(sent: Values, { fields, rest }: Shape, sender: Sender): Values {
    const values = (sender.origin === 'json' ? {} : Object.create(null)) as Values;
    const names =
      sender.origin === 'json' ? Object.keys(sent) : new Set([...fields.keys(), ...Object.keys(sent)]);
    this.#inside(() => {
      for (const name of names) {
        if (this.errors.size > longList) return;
        this.put(
          values,
          name,
          Object.hasOwn(sent, name) ? sent[name] : undefined,
          fields.get(name) ?? rest,
          sender,
        );
      }
    });
    return values;
  }

  #single(sent: unknown, field: Field, sender: Sender): unknown {
    const { type, about, source } = field;
    if (holdsBrokenText(sent)) return unreadable('text');
    if (source && sent !== null) return readKey(sent, source);
    if (type === 'bigint' && Number.isSafeInteger(sent)) return BigInt(sent as number);
    if (type === 'string' && about.control === 'decimal' && typeof sent === 'number') return String(sent);
    if (typeof sent !== 'string') return sent;
    if (sender.origin === 'json') return readText(sent, field, sender);

    const text = sender.written || about.plainLineEnds ? sent.replaceAll('\r\n', '\n') : sent;
    if (about.control !== 'json') return (type === 'unknown' ? readUnion : readText)(text, field, sender);
    const data = parseText('json', text);
    return data === undefined ? new Unreadable('haxite.model.notJson') : data;
  }
}

/** Converts one value that no visitor typed. Undefined means no value. */
export function convert(sent: unknown, field: Field): unknown {
  const [converter, holder] = [new Converter(), [] as unknown[]];
  converter.put(holder, 0, sent, field, { origin: 'query' });
  const [error] = converter.errors.values();
  return error ? new Unreadable(error.message) : holder[0];
}
