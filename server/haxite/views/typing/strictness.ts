// Rules that are newer than a site must not stop its build, nor its `tsc`. So they apply only where a generated file
// adds `strict` to `Mode`, and only `haxite check` and the editor read that file.
export interface Mode {}

export type IfStrict<Strict, Otherwise> = Mode extends { strict: true } ? Strict : Otherwise;

/** The type of a parameter that takes `T`, unless there is a doubt. `haxite check` shows it after the value's name. */
export type Unless<T, Doubt extends string> = IfStrict<
  [Doubt] extends [never] ? T : string extends Doubt ? T : `haxite warns: ${Doubt}`,
  T
>;
