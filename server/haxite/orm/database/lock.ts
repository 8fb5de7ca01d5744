/** Lets one holder in at a time, in order of arrival. */
export class Lock {
  #held = false;
  #turn = 0;
  readonly #waiters = new Set<() => void>();

  /** `stuck` gives the error for those who have waited `patience` ms behind one and the same holder. */
  constructor(private readonly stuck: () => Error) {}

  get free(): boolean {
    return !this.#held;
  }

  async acquire(patience: number): Promise<void> {
    if (!this.#held) {
      this.#held = true;
      return;
    }
    await new Promise<void>((resolve, reject) => {
      let turn = this.#turn;
      const enter = (): void => {
        clearInterval(timer);
        resolve();
      };
      const timer = setInterval(() => {
        if (turn === this.#turn) {
          clearInterval(timer);
          this.#waiters.delete(enter);
          reject(this.stuck());
        }
        turn = this.#turn;
      }, patience);
      this.#waiters.add(enter);
    });
  }

  /** Says that the holder is making progress, so that those who wait begin their patience anew. */
  renew(): void {
    this.#turn++;
  }

  release(): void {
    this.#turn++;
    const [next] = this.#waiters;
    this.#held = next !== undefined;
    if (!next) return;
    this.#waiters.delete(next);
    next();
  }
}
