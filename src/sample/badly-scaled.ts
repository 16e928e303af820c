/**
 * A second opinion on isolated points whose coordinates differ in size by orders of magnitude. Measured by the largest,
 * such a point looks singular; with each coordinate measured by itself it may be perfectly well determined.
 */
import { Outcome } from "../engine/engine.ts";
import type { Probes } from "./neighbourhood.ts";
import { DIAGNOSTICS, placesWhere, pointAt } from "./points.ts";
import { probesAt, type Review } from "./source.ts";
import { type Runner, Space } from "./space.ts";

/** Coordinates down to this fraction of their usual scale are measured by their own size. */
const FINEST_SCALE = 2 ** -24;

export class FineScales {
  readonly #space: Space;

  constructor({ problem, settings }: Space) {
    this.#space = new Space(problem, {
      ...settings,
      scales: settings.scales.map((scale) => scale * FINEST_SCALE),
      componentwise: true,
    });
  }

  #run(runner: Runner, { count, x, instanceOf }: Probes): ReturnType<Space["run"]> {
    return this.#space.run(runner, {
      rank: this.#space.problem.unknowns,
      count,
      starts: x,
      instanceOf,
      keep: "accepted",
    });
  }

  /** The places of the probes that are regular isolated points after all. */
  async accepts(runner: Runner, probes: Probes): Promise<Set<number>> {
    return new Set(probes.count === 0 ? [] : (await this.#run(runner, probes)).index);
  }

  readonly review: Review = async (runner, batch, instanceOf) => {
    const places = placesWhere(batch.count, (i) => batch.outcome[i] === Outcome.rankDeficient);
    if (places.length === 0) return;
    const again = await this.#run(runner, probesAt(batch, places, this.#space.slots, instanceOf));
    again.index.forEach((probe, k) => {
      const place = places[probe];
      batch.outcome[place] = Outcome.accepted;
      pointAt(batch, place).set(pointAt(again, k));
      for (const field of DIAGNOSTICS) batch[field][place] = again[field][k];
    });
  };
}
