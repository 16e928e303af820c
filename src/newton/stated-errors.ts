/** Whether some numbers were written with errors of their own, as in `40.0 ± 0.1`. */
import type { DataError } from "../core/data-error.ts";

/**
 * Rounded data is about equally good throughout, so a number that happens to look exact is given some of the others'
 * error. Beside stated errors, an exact number is meant to be exact.
 */
export const hasStatedErrors = ({ reason }: DataError): boolean => /^The errors? stated /.test(reason);
