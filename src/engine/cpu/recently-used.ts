/** A cache of compiled things that forgets the least recently used. */

/** One call of a solver goes back and forth among a dozen programs or so. */
const CAPACITY = 32;

export class RecentlyUsed<Value> {
  readonly #values = new Map<string, Value>();

  obtain(key: string, create: () => Value): Value {
    const value = this.#values.get(key) ?? create();
    this.#values.delete(key);
    this.#values.set(key, value);
    if (this.#values.size > CAPACITY) this.#values.delete(this.#values.keys().next().value as string);
    return value;
  }
}
