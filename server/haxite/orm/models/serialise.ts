import { initialValue } from '../fields/field.js';
import { fromJson, toJson } from '../fields/json.js';
import { definitionOf } from './define.js';
import type { AnyModel } from './definition.js';
import { remote } from './engine.js';
import { loadedRelation } from './related.js';
import { blank, construct, definitionOfRecord, Tracked, type Row } from './state.js';
import { setOwnValue } from './translations.js';

export function serialise(record: Row, ancestors: readonly Row[] = []): Row {
  const { fields, relations } = definitionOfRecord(record);
  const json: Row = {};
  for (const { name, secret, translates } of fields)
    if (!secret && !translates && record[name] !== undefined) json[name] = toJson(record[name]);
  for (const name of Tracked.state(record).computed ?? []) json[name] = toJson(record[name]);
  if (ancestors.includes(record)) return json;
  const nested = (other: Row): Row => serialise(other, [...ancestors, record]);
  for (const relation of relations.values()) {
    const value = loadedRelation(record, relation) as Row | Row[] | null | undefined;
    if (value !== undefined)
      json[relation.name] = Array.isArray(value) ? value.map(nested) : value && nested(value);
  }
  return json;
}

export function revive(model: AnyModel, json: unknown): Row {
  const { name, fields, relations } = definitionOf(model);
  if (typeof json !== 'object' || json === null || Array.isArray(json))
    throw new TypeError(`${name}.revive() takes a parsed JSON object.`);
  const given = (key: string): unknown => (Object.hasOwn(json, key) ? (json as Row)[key] : undefined);
  const record = construct(model, blank);
  const state = Tracked.state(record);
  state.revived = true;
  for (const field of fields) {
    const value = given(field.name);
    if (!field.secret)
      setOwnValue(record, field, value === undefined ? initialValue(field) : fromJson(field, value));
  }
  if (remote) state.source = JSON.parse(JSON.stringify(serialise(record))) as Row;
  for (const { name: relation, kind, target } of relations.values()) {
    const value = given(relation);
    if (value === undefined) continue;
    if (kind === 'belongsTo' || kind === 'hasOne')
      state.related.set(relation, value === null ? null : revive(target, value));
    else if (Array.isArray(value))
      state.related.set(
        relation,
        value.map((item) => revive(target, item)),
      );
    else throw new TypeError(`${name}.revive() expected a list for "${relation}".`);
  }
  return record;
}
