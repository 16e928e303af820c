/** The choice of how accurate the data is taken to be. */
import type { AccuracyOptions } from "corank";

const FEWEST_DIGITS = 2;
const MOST_DIGITS = 16;

export function offerAccuracies(select: HTMLElement): void {
  select.append(new Option("from its digits", ""), new Option("exact"));
  for (let digits = FEWEST_DIGITS; digits <= MOST_DIGITS; digits++) {
    select.append(new Option(`${digits} digits`, String(digits)));
  }
}

export function accuracyOf(choice: string): AccuracyOptions {
  if (choice === "") return {};
  return choice === "exact" ? { exact: true } : { digits: Number(choice) };
}
