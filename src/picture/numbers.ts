/** Numbers as pictures and the web app show them. */
import type { Complex } from "../core/complex.ts";
import { grouped } from "../input/limits.ts";

export const withMinus = (text: string): string => text.replaceAll("-", "−");

export const whole = (count: number): string => Math.round(count).toLocaleString("en-US");

export const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/** At most `digits` significant digits, with an exponent only where that is shorter to read. */
export function decimal(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "–" : withMinus(`${value}`.replace("Infinity", "∞"));
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 10 ** Math.max(5, digits));
  return withMinus(plain ? String(rounded) : rounded.toExponential().replace("e+", "e"));
}

export function complex([re, im]: Readonly<Complex>, digits = 10): string {
  if (im === 0) return decimal(re, digits);
  if (re === 0) return `${decimal(im, digits)}i`;
  return `${decimal(re, digits)} ${im < 0 ? "−" : "+"} ${decimal(Math.abs(im), digits)}i`;
}

export interface Tick {
  value: number;
  label: string;
}

/** About `count` round values from `low` to `high`, a step of 1, 2 or 5 times a power of ten apart. */
export function ticks(low: number, high: number, count: number, leastStep = 0): Tick[] {
  const rough = Math.max(leastStep, (high - low) / Math.max(1, count));
  if (!(rough > 0 && Number.isFinite(rough))) return [];
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power * 1.3 >= rough) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const digits = Math.min(16, Math.max(1, 2 + Math.ceil(Math.log10(Math.max(-low, high, step) / step))));
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => {
    const value = (first + k) * step;
    return { value, label: decimal(value, digits) };
  });
}
