/** Nearest neighbours by a k-d tree (Friedman, Bentley and Finkel, 1977), kept as a permutation of the points. */

/** A range this short is searched point by point. */
const LEAF = 8;

export class Neighbours {
  readonly #x: ArrayLike<number>;
  readonly #width: number;
  readonly #order: Uint32Array;
  /** The coordinate by which the range with this middle is split. */
  readonly #splits: Uint32Array;

  /** `x` has `width` numbers for each point, and only the points at `places` are searched. */
  constructor(x: ArrayLike<number>, width: number, places: ArrayLike<number>) {
    this.#x = x;
    this.#width = width;
    this.#order = Uint32Array.from(places);
    this.#splits = new Uint32Array(places.length);
    this.#build(0, places.length);
  }

  /** The places of the `count` points that are nearest to `point`, nearest first, and nearer than `limit`. */
  nearest(point: ArrayLike<number>, count: number, limit = Number.POSITIVE_INFINITY): number[] {
    const [x, width, order] = [this.#x, this.#width, this.#order];
    const places: number[] = [];
    const squares: number[] = [];
    let worst = limit * limit;
    const offer = (place: number): void => {
      let square = 0;
      for (let j = 0; j < width; j++) square += (x[place * width + j] - point[j]) ** 2;
      if (square >= worst) return;
      let at = Math.min(places.length, count - 1);
      for (; at > 0 && squares[at - 1] > square; at--) {
        squares[at] = squares[at - 1];
        places[at] = places[at - 1];
      }
      squares[at] = square;
      places[at] = place;
      if (places.length === count) worst = squares[count - 1];
    };
    const search = (first: number, end: number): void => {
      if (end - first <= LEAF) {
        for (let i = first; i < end; i++) offer(order[i]);
        return;
      }
      const middle = (first + end) >> 1;
      const beyond = point[this.#splits[middle]] - x[order[middle] * width + this.#splits[middle]];
      if (beyond < 0) search(first, middle);
      else search(middle + 1, end);
      if (beyond * beyond >= worst) return;
      offer(order[middle]);
      if (beyond < 0) search(middle + 1, end);
      else search(first, middle);
    };
    search(0, order.length);
    return places;
  }

  #build(first: number, end: number): void {
    if (end - first <= LEAF) return;
    const middle = (first + end) >> 1;
    this.#splits[middle] = this.#longestSide(first, end);
    this.#select(first, end - 1, middle, this.#splits[middle]);
    this.#build(first, middle);
    this.#build(middle + 1, end);
  }

  #longestSide(first: number, end: number): number {
    let [best, longest] = [0, 0];
    for (let j = 0; j < this.#width; j++) {
      let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
      for (let i = first; i < end; i++) {
        const value = this.#x[this.#order[i] * this.#width + j];
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
      if (high - low > longest) [best, longest] = [j, high - low];
    }
    return best;
  }

  /** Hoare's selection: puts at `rank` the point that sorting by coordinate `j` would, with no greater one before it. */
  #select(first: number, last: number, rank: number, j: number): void {
    const order = this.#order;
    const key = (i: number): number => this.#x[order[i] * this.#width + j];
    while (first < last) {
      const pivot = key(rank);
      let [i, k] = [first, last];
      while (i <= k) {
        while (key(i) < pivot) i++;
        while (key(k) > pivot) k--;
        if (i > k) break;
        const swapped = order[i];
        order[i++] = order[k];
        order[k--] = swapped;
      }
      if (k < rank) first = i;
      if (rank < i) last = k;
    }
  }
}
