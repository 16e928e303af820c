/** The worker's side of the algebra view. */
import { type AccuracyOptions, type Complex, eig, factor, gcd, InputError, parsePoints, roots } from "corank";

export type AlgebraJob = "roots" | "eig" | "factor" | "gcd";

export interface AlgebraRequest {
  job: AlgebraJob;
  text: string;
  /** The other polynomial of a gcd. */
  second: string;
  /** The place of the one eigenvalue that is wanted, or nothing. */
  near: string;
  accuracy: AccuracyOptions;
}

function numberNear(text: string): Complex | undefined {
  try {
    return text.trim() === "" ? undefined : parsePoints(text, ["near"])[0][0];
  } catch {
    throw new InputError(`expected a number to look near, such as 2 or 1-0.5i, but found "${text}"`);
  }
}

export function algebra({ job, text, second, near, accuracy }: AlgebraRequest) {
  if (job === "roots") return { job, ...roots(text, accuracy) };
  if (job === "eig") return { job, ...eig(text, { ...accuracy, near: numberNear(near) }) };
  if (job === "factor") return { job, ...factor(text, accuracy) };
  return { job, ...gcd(text, second, accuracy) };
}
