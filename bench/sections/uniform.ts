/** Uniform points a second on the torus, beside plain real ones. */
import { type Measurement, measure } from "../../src/bench/measure.ts";
import { type Context, KINDS, type Kind, requireCorrect, systemText } from "../context.ts";
import { atLeast, figure, section, withSpread } from "../markdown.ts";

/** Points in a call, so that both take about as long. */
const POINTS = { plain: 2_000_000, uniform: 200_000, quick: 2000 };

/** In percent of the plain rate. */
const TARGET = 2;

/** The mean of x² + y² by area, and its standard deviation, on the torus of radii 2 and 1. */
const RING = { mean: 5.5, deviation: 2.7 };

async function rate(context: Context, backend: Kind, uniform: boolean): Promise<Measurement> {
  const prepare = (count: number) => async () => {
    const points = await context.corank.sample(systemText("torus"), { count, real: true, uniform, backend, seed: 1 });
    // In units of what is allowed: 10⁻¹² off the torus, and five standard errors off the mean.
    const error = (): number => {
      let [farthest, sum] = [0, 0];
      for (let i = 0; i < points.count; i++) {
        const ring = Math.hypot(points.x[3 * i], points.x[3 * i + 1]);
        farthest = Math.max(farthest, Math.abs(Math.hypot(ring - 2, points.x[3 * i + 2]) - 1));
        sum += ring * ring;
      }
      const bias = Math.abs(sum / count - RING.mean) / ((5 * RING.deviation) / Math.sqrt(count));
      return Math.max(farthest / 1e-12, uniform ? bias : 0);
    };
    return { items: points.count, backend: points.backend, error };
  };
  const size = context.quick ? POINTS.quick : POINTS[uniform ? "uniform" : "plain"];
  const measured = await measure({ least: size, most: size, tolerance: 1, prepare }, Math.min(3, context.repeats), 0);
  requireCorrect(measured.correct, `${uniform ? "uniform" : "plain"} sample of the torus on the ${backend}`);
  return measured;
}

export async function uniformSection(context: Context): Promise<string> {
  const rows: string[][] = [];
  for (const backend of KINDS) {
    const both = [await rate(context, backend, true), await rate(context, backend, false)];
    const rates = both.map(({ slowest, rate, fastest }) => withSpread([slowest, rate, fastest]));
    rows.push([backend, ...rates, ...atLeast((100 * both[0].rate) / both[1].rate, TARGET, "%")]);
  }
  const note = `Real points a second on the torus, in whole \`sample\` calls for ${figure(POINTS.uniform)} uniform points and for ${figure(POINTS.plain)} plain ones, in a warm process.`;
  return section("Uniform samples", note, ["Backend", "Uniform", "Plain", "Ratio", "Target", ""], rows);
}
