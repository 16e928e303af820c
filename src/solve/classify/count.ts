/**
 * The dimension and the degree of an exact system, from a Gröbner basis modulo a random prime. They are the true ones
 * unless the prime divides one of a few integers. The basis is worked on only while that costs less than it could save.
 */
import { type IdealSize, idealSize } from "../../exact/groebner.ts";
import { PrimeField } from "../../exact/prime-field.ts";
import { rationalTerms } from "../../exact/terms.ts";
import type { Model } from "../model.ts";
import { pathOperations, pause, type Run } from "../run.ts";
import { unitSimplex } from "../start/mixed-cells.ts";

/** Operations that are always allowed, which suffice for small systems, and never exceeded: about a minute's worth. */
const WORK = { least: 1e6, most: 2e10 };

/** A path in high precision costs some hundred times as much as one in doubles, and the count may take a tenth of that. */
const COUNT_SHARE = 10;

export class ModularCount {
  /** Once it is known. A dimension below `lowest` says only that there is no component from there on. */
  size?: IdealSize;
  #steps?: Generator<number, IdealSize | undefined>;
  #work = 0;

  /** Components below the dimension `lowest` are cut away by a random slice, which leaves fewer unknowns to work with. */
  constructor(
    readonly run: Run,
    readonly model: Model,
    readonly lowest: number,
  ) {
    const { exact, terms, unknowns } = model;
    if (!exact) return;
    const field = new PrimeField(run.random);
    const images = terms.map(rationalTerms).map((rational) => rational && field.images(rational));
    const slice = Array.from({ length: lowest }, () =>
      unitSimplex(unknowns).map((exponents) => ({ coefficient: run.random.bits() % field.prime, exponents })),
    );
    if (images.every((image) => image !== undefined))
      this.#steps = idealSize([...images, ...slice], unknowns, field.prime);
  }

  /** Goes on until the work in all is worth it for this many paths that would be left to high precision. */
  async workFor(paths: number): Promise<void> {
    const operations = COUNT_SHARE * paths * pathOperations(this.model.unknowns);
    while (this.#steps && this.#work < Math.max(WORK.least, Math.min(WORK.most, operations))) {
      const step = this.#steps.next();
      if (step.done) {
        this.size = step.value && { ...step.value, dimension: step.value.dimension + this.lowest };
        this.#steps = undefined;
      } else this.#work += step.value;
      await pause(this.run);
    }
  }

  /** The solutions on a random slice for this dimension, with their multiplicities, unless it meets higher components. */
  solutionsIn(dimension: number): number | undefined {
    const { size } = this;
    if (!size || size.dimension > dimension) return undefined;
    return size.dimension === dimension ? size.degree : 0;
  }
}
