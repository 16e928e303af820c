/** A cache of compiled things that forgets the least recently used. */

/** One call of a solver goes back and forth among a dozen programs or so. */
const USUAL_CAPACITY = 32;

export class RecentlyUsed<Value> {
  /** A Map keeps the order of insertion, so its first key is the one unused for longest. */
  readonly #values = new Map<string, Value>();
  readonly #capacity: number;

  constructor(capacity = USUAL_CAPACITY) {
    this.#capacity = capacity;
  }

  obtain(key: string, create: () => Value): Value {
    const value = this.#values.get(key) ?? create();
    this.forget(key);
    this.#values.set(key, value);
    if (this.#values.size > this.#capacity) this.forget(this.#values.keys().next().value as string);
    return value;
  }

  forget(key: string): void {
    this.#values.delete(key);
  }
}
