/** Numbers from 0 in groups that can only grow together: a union-find structure. */
export class Partition {
  readonly #parents: number[];

  constructor(size: number) {
    this.#parents = Array.from({ length: size }, (_, i) => i);
  }

  /** Adds the next number, in a group of its own. */
  grow(): void {
    this.#parents.push(this.#parents.length);
  }

  #root(member: number): number {
    let at = member;
    while (this.#parents[at] !== at) {
      this.#parents[at] = this.#parents[this.#parents[at]];
      at = this.#parents[at];
    }
    return at;
  }

  together(a: number, b: number): boolean {
    return this.#root(a) === this.#root(b);
  }

  join(a: number, b: number): void {
    this.#parents[this.#root(a)] = this.#root(b);
  }

  groups(): number[][] {
    const groups = new Map<number, number[]>();
    for (const member of this.#parents.keys()) {
      const root = this.#root(member);
      if (!groups.get(root)?.push(member)) groups.set(root, [member]);
    }
    return [...groups.values()];
  }
}
