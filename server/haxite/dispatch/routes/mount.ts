/** A class of routes, or an instance of one when it needs constructor arguments. */
export type Routes = (new () => object) | object;

export class Mount {
  constructor(
    readonly routes: Routes,
    readonly path: string | undefined,
  ) {}
}

/**
 * Puts another class's routes below this one, at the field's name or at `path`.
 *
 * @example @level(10) admin = mount(Admin);
 */
export function mount(routes: Routes, path?: string): Mount {
  return new Mount(routes, path);
}
