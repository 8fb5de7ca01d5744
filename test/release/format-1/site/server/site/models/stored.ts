import {
  belongsTo,
  bigint,
  boolean,
  bytes,
  date,
  decimal,
  enumeration,
  float,
  integer,
  json,
  model,
  string,
  text,
  timestamp,
  User,
  uuid,
} from 'haxite';

export class Member extends User.extend({ email: string(200).nullable() }) {}

export class Job extends model('jobs', { title: string(80).index(), owner: belongsTo(() => Member) }, { unique: [['title', 'ownerId']] }) {}

export class StoredFile extends model('files', { name: string(80).unique() }) {}

export class Sample extends model('samples', {
  short: string(20),
  long: text(),
  whole: integer().default(7),
  huge: bigint(),
  real: float(),
  money: decimal(30, 4),
  flag: boolean(),
  day: date(),
  instant: timestamp(),
  mood: enumeration(['glad', 'sad']),
  data: json<{ list: unknown[] }>(),
  blob: bytes(),
  token: uuid(),
  absent: text().nullable(),
}) {}
