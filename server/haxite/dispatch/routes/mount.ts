/** A class of routes, or an instance of one when it needs constructor arguments. */
export type Routes = (new () => object) | object;

export class Mount {
  constructor(
    readonly routes: Routes,
    readonly path: string | undefined,
  ) {}
}

/** Tells the compiler which routes a mount holds. In a union with `Mount`, any mount can still take another's place. */
type Holding<R> = Mount & { readonly '~routes': R };

/**
 * Puts another class's routes below this one, at the field's name or at `path`.
 *
 * @example @level(10) admin = mount(Admin);
 */
export function mount<R extends Routes>(routes: R, path?: string): Mount | Holding<R> {
  return new Mount(routes, path);
}
