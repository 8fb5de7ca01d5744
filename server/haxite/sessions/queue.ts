/** Runs the tasks of one key in turn. */
export class KeyedQueue {
  readonly #tails = new Map<string, Promise<unknown>>();

  /** A task that fails with an error that `spreads` fails those waiting behind it too. */
  constructor(private readonly spreads: (error: unknown) => boolean) {}

  run<T>(key: string, task: () => Promise<T>): Promise<T> {
    const before = this.#tails.get(key) ?? Promise.resolve();
    const result = before.then(task, (error: unknown) =>
      this.spreads(error) ? Promise.reject(error) : task(),
    );
    const leave = (): void => {
      if (this.#tails.get(key) === result) this.#tails.delete(key);
    };
    this.#tails.set(key, result);
    result.then(leave, leave);
    return result;
  }
}
