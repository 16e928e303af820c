/** The combinatorics of multihomogeneous start systems (Morgan and Sommese 1987), for as many equations as unknowns. */

export interface Grouping {
  /** A partition of the unknowns. */
  groups: number[][];
  /** Entry [i][g] is the degree of equation i in the unknowns of group g. */
  degrees: number[][];
  /** The multihomogeneous Bézout number. It is rounded above 2⁵³. */
  paths: number;
}

/** The linear factor of a start equation that vanishes at the start of a path. */
export interface Choice {
  group: number;
  factor: number;
}

/** The inner operations of a whole search, which take about 0.3 s. */
const MAX_WORK = 1e8;

/** A partition is passed over if counting its paths could take more than this. */
const MAX_COUNT_WORK = MAX_WORK / 100;

/**
 * A partition with few paths, and never more than one group has. It descends by merging groups and moving single
 * unknowns, from three starts: groups of unknowns that do not multiply each other, one group, and single unknowns.
 * `degreesIn` gives each equation's degree in a group at a cost of `passWork`, by default that of n² terms in n
 * unknowns. The search yields the work done since the last yield.
 */
export function* bestGrouping(
  degreesIn: (group: readonly number[]) => number[],
  unknowns: number,
  passWork: number = 1000 + 300 * unknowns ** 2,
): Generator<number, Grouping> {
  const search = new Search(degreesIn, unknowns, passWork);
  const all = [...new Array(unknowns).keys()];
  let best = search.count(unknowns > 0 ? [all] : []) as Grouping;
  yield search.takeWork();
  if (unknowns * passWork > MAX_WORK) return best;
  for (const start of [yield* search.naturalGroups(), best.groups, all.map((j) => [j])]) {
    const found = yield* search.descend(start);
    if (found && isBetter(found, best)) best = found;
  }
  return best;
}

class Search {
  #work = 0;
  #reported = 0;
  readonly #known = new Map<string, number[]>();
  readonly #degreesIn: (group: readonly number[]) => number[];
  readonly #unknowns: number[];
  readonly #passWork: number;

  constructor(degreesIn: (group: readonly number[]) => number[], unknowns: number, passWork: number) {
    this.#degreesIn = degreesIn;
    this.#unknowns = [...new Array(unknowns).keys()];
    this.#passWork = passWork;
  }

  takeWork(): number {
    const work = this.#work - this.#reported;
    this.#reported = this.#work;
    return work;
  }

  /** Undefined if that is too costly. */
  count(groups: number[][]): Grouping | undefined {
    const cost = groups.length * stridesOf(groups)[groups.length];
    this.#work += 2000 + 100 * this.#unknowns.length;
    if (cost > MAX_COUNT_WORK) return undefined;
    this.#work += cost;
    const columns = groups.map((group) => this.#degreesOf(group));
    const degrees = this.#unknowns.map((i) => columns.map((column) => column[i]));
    return { groups, degrees, paths: partialCounts(groups, degrees).at(-1) as number };
  }

  /** Each unknown joins the largest group in which it raises no degree above both the group's and its own. */
  *naturalGroups(): Generator<number, number[][]> {
    const groups: number[][] = [];
    for (const j of this.#unknowns) {
      let home: number[] | undefined;
      for (const group of groups.toSorted((a, b) => b.length - a.length)) {
        if (home || this.#work > MAX_WORK) break;
        const [before, after] = [this.#degreesOf(group), this.#degreesOf([...group, j])];
        if (after.every((degree, i) => degree <= before[i] || degree <= this.#degreesOf([j])[i])) home = group;
        yield this.takeWork();
      }
      if (home) home.push(j);
      else groups.push([j]);
    }
    return groups;
  }

  /** Steepest descent, until no neighbour is better or the work is spent. */
  *descend(start: number[][]): Generator<number, Grouping | undefined> {
    let best = this.#work > MAX_WORK ? undefined : this.count(start);
    yield this.takeWork();
    for (let before: Grouping | undefined; best && best !== before; ) {
      before = best;
      for (const groups of neighbours(before.groups)) {
        if (this.#work > MAX_WORK) return best;
        const candidate = this.count(groups);
        if (candidate && isBetter(candidate, best)) best = candidate;
        yield this.takeWork();
      }
    }
    return best;
  }

  #degreesOf(group: readonly number[]): number[] {
    const key = String.fromCharCode(...group);
    this.#work += 100 + 10 * this.#unknowns.length;
    if (!this.#known.has(key)) {
      this.#known.set(key, this.#degreesIn(group));
      this.#work += this.#passWork;
    }
    return this.#known.get(key) as number[];
  }
}

const isBetter = (a: Grouping, b: Grouping): boolean =>
  a.paths < b.paths || (a.paths === b.paths && a.groups.length < b.groups.length);

/** The partitions with two groups merged, or with one unknown moved to another group or a new one. */
function* neighbours(groups: readonly number[][]): Generator<number[][]> {
  const moved = (part: number[], from: number[], to: number[]): number[][] =>
    [
      ...groups.filter((group) => group !== from && group !== to),
      from.filter((j) => !part.includes(j)),
      [...to, ...part].sort((a, b) => a - b),
    ].filter((group) => group.length > 0);
  for (const [g, from] of groups.entries()) for (const to of groups.slice(0, g)) yield moved(from, from, to);
  for (const from of groups.filter((group) => group.length > 1))
    for (const j of from) for (const to of [...groups, []]) if (to !== from) yield moved([j], from, to);
}

/** A state says how often each group has been chosen, in mixed radix. These are its place values, and last the total. */
function stridesOf(groups: readonly number[][]): number[] {
  const strides = [1];
  for (const [g, group] of groups.entries()) strides.push(strides[g] * (group.length + 1));
  return strides;
}

/**
 * For each state of k choices, the number of ways in which the first k equations reach it. These are coefficients of
 * the partial products of ∏ᵢ Σ_g degrees[i][g]·z_g, and the last is the Bézout number.
 */
function partialCounts(groups: readonly number[][], degrees: readonly number[][]): Float64Array {
  const strides = stridesOf(groups);
  const counts = new Float64Array(strides[groups.length]);
  const chosen = new Int32Array(groups.length);
  counts[0] = 1;
  for (let state = 0, i = 0; state < counts.length - 1; state++, i++) {
    if (counts[state] > 0)
      for (let g = 0; g < groups.length; g++)
        if (degrees[i][g] > 0 && chosen[g] < groups[g].length)
          counts[state + strides[g]] += counts[state] * degrees[i][g];
    let carry = 0;
    for (; chosen[carry] === groups[carry].length; carry++) {
      i -= chosen[carry];
      chosen[carry] = 0;
    }
    chosen[carry]++;
  }
  return counts;
}

/** For a path's number, the choice of each equation. Each group is chosen as often as it has unknowns. */
export function assignments({ groups, degrees }: Grouping): (path: number) => Choice[] {
  const strides = stridesOf(groups);
  const counts = partialCounts(groups, degrees);
  return (path) => {
    const choices = new Array<Choice>(degrees.length);
    let [state, rest] = [counts.length - 1, path];
    for (let i = degrees.length - 1; i >= 0; i--) {
      for (const [group, degree] of degrees[i].entries()) {
        if (degree === 0 || state % strides[group + 1] < strides[group]) continue;
        const paths = degree * counts[state - strides[group]];
        if (rest < paths) {
          const factor = rest % degree;
          choices[i] = { group, factor };
          [state, rest] = [state - strides[group], (rest - factor) / degree];
          break;
        }
        rest -= paths;
      }
    }
    return choices;
  };
}
