/** Runs a property on seeded problems, real and complex, with noise from 1e-12 to 1e-5. */
import fc from "fast-check";
import { Random } from "../../src/core/random.ts";

export function forPlantedProblems(runs, property) {
  const cases = [fc.nat(), fc.integer({ min: 5, max: 12 }), fc.boolean()];
  fc.assert(
    fc.property(...cases, (seed, digits, complex) => {
      property({ random: new Random(seed), noise: 10 ** -digits, complex });
    }),
    { numRuns: runs, seed: 5, endOnFailure: true },
  );
}
