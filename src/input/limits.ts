/** The limits on input. Each is far above real use and low enough that a refusal is quick and small. */

/** Bytes of a file, or characters of a text. A list of 100,000 points in JSON takes about a third of this. */
export const MAX_TEXT_SIZE = 64 * 2 ** 20;

/** Characters of the equations alone; a PHCpack file may go on with a long list of solutions. */
export const MAX_FORMULA_SIZE = 16_000_000;

/** Matching a far longer name would exhaust the stack of the regular expression. */
export const MAX_NAME_LENGTH = 200;

/** Numbers, names and signs in a system: enough for 100,000 terms such as `1.5*x^2*y^3*z^4`. */
export const MAX_TOKENS = 2_000_000;

/** Brackets within brackets. Horner's form needs one for each degree; the parser's recursion must fit the stack. */
export const MAX_NESTING = 500;

/** Beyond this degree a double overflows at every point that is 8% off the unit circle. */
export const MAX_DEGREE = 10_000;

/** Jacobians are dense, so these two bound one of them to a few hundred megabytes. */
export const MAX_UNKNOWNS = 2_000;
export const MAX_EQUATIONS = 10_000;

/** Entries of a matrix or a table of points. A dense decomposition of this size already takes minutes. */
export const MAX_ENTRIES = 1_000_000;

/** A limit as messages show it. */
export const grouped = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

/** The reason for a refusal, as in `too many unknowns: the limit is 2,000`. */
export const pastLimit = (fault: string, limit: number): string => `${fault}: the limit is ${grouped(limit)}`;
