/** Numbers with their errors, to the digits that are right, as the command prints them. */
import type { Complex } from "corank";
import { formatWithError } from "../../src/output/error-bars.ts";
import { withMinus } from "../../src/picture/numbers.ts";

export const withError = (z: Complex, error?: number, digits?: number): string =>
  withMinus(formatWithError(z, error, digits));
