/** Exact arithmetic on polynomials with rational coefficients, which the generator keeps as text. */

export const UNKNOWNS = ["x", "y", "z", "w", "v"];

/** Integer coefficients over one positive denominator. A key holds the exponents as digits in base `RADIX`. */
interface Polynomial {
  numerators: Map<number, bigint>;
  denominator: bigint;
}

export interface Term {
  numerator: bigint;
  denominator: bigint;
  exponents: number[];
}

const RADIX = 128;

const monomial = (numerator: bigint, denominator = 1n, key = 0): Polynomial => ({
  numerators: new Map([[key, numerator]]),
  denominator,
});

function gcd(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

function add(p: Polynomial, q: Polynomial): Polynomial {
  const denominator = (p.denominator / gcd(p.denominator, q.denominator)) * q.denominator;
  const numerators = new Map<number, bigint>();
  for (const part of [p, q]) {
    const factor = denominator / part.denominator;
    for (const [key, value] of part.numerators) numerators.set(key, (numerators.get(key) ?? 0n) + factor * value);
  }
  return { numerators, denominator };
}

function multiply(p: Polynomial, q: Polynomial): Polynomial {
  const numerators = new Map<number, bigint>();
  for (const [i, a] of p.numerators)
    for (const [j, b] of q.numerators) numerators.set(i + j, (numerators.get(i + j) ?? 0n) + a * b);
  return { numerators, denominator: p.denominator * q.denominator };
}

const negate = (p: Polynomial): Polynomial => multiply(monomial(-1n), p);

function reciprocal({ numerators, denominator }: Polynomial): Polynomial {
  const value = numerators.get(0);
  if (!value || numerators.size > 1) throw new Error("a divisor must be a constant other than zero");
  return value < 0n ? monomial(-denominator, -value) : monomial(denominator, value);
}

/** Reads sums, products, powers, brackets, division by constants, numbers such as 0.25 and 1e12, and one `=`. */
function parse(text: string): Polynomial {
  const tokens = text.match(/\d+(?:\.\d+)?(?:e\d+)?|\S/g) ?? [];
  let at = 0;
  const take = (token: string): boolean => tokens[at] === token && ++at > 0;

  function atom(): Polynomial {
    if (take("(")) {
      const inner = sum();
      if (!take(")")) throw new Error(`a bracket is not closed in ${text}`);
      return inner;
    }
    const token = tokens[at++];
    if (UNKNOWNS.includes(token)) return monomial(1n, 1n, RADIX ** UNKNOWNS.indexOf(token));
    const [mantissa, exponent = 0] = token.split("e");
    const [whole, places = ""] = mantissa.split(".");
    return monomial(BigInt(whole + places) * 10n ** BigInt(exponent), 10n ** BigInt(places.length));
  }

  function factor(): Polynomial {
    if (take("-")) return negate(factor());
    const base = atom();
    if (!take("^")) return base;
    return new Array<Polynomial>(Number(tokens[at++])).fill(base).reduce(multiply, monomial(1n));
  }

  function product(): Polynomial {
    let result = factor();
    while (tokens[at] === "*" || tokens[at] === "/")
      result = multiply(result, tokens[at++] === "*" ? factor() : reciprocal(factor()));
    return result;
  }

  function sum(): Polynomial {
    let result = product();
    while (take("+") || tokens[at] === "-") result = add(result, product());
    return result;
  }

  const left = sum();
  const result = take("=") ? add(left, negate(sum())) : left;
  if (at < tokens.length) throw new Error(`unexpected "${tokens[at]}" in ${text}`);
  return result;
}

const total = (exponents: readonly number[]): number => exponents.reduce((a, b) => a + b, 0);

/** The terms in lowest form, by falling degree. */
export function termsOf(text: string): Term[] {
  const { numerators, denominator } = parse(text);
  return [...numerators]
    .filter(([, value]) => value !== 0n)
    .sort(([a], [b]) => a - b)
    .map(([key, value]) => {
      const common = gcd(value, denominator);
      const exponents = UNKNOWNS.map((_, j) => Math.floor(key / RADIX ** j) % RADIX);
      return { numerator: value / common, denominator: denominator / common, exponents };
    })
    .sort((a, b) => total(b.exponents) - total(a.exponents));
}

export const degreeOf = (text: string): number =>
  Math.max(0, ...termsOf(text).map(({ exponents }) => total(exponents)));

export function written(terms: readonly { coefficient: string; exponents: readonly number[] }[]): string {
  const products = terms.map(({ coefficient, exponents }) => {
    const powers = exponents.flatMap((e, j) => (e === 0 ? [] : e === 1 ? UNKNOWNS[j] : `${UNKNOWNS[j]}^${e}`));
    return [coefficient, ...powers].join("*").replace(/^(-?)1\*/, "$1");
  });
  return products.join(" + ").replaceAll("+ -", "- ") || "0";
}

export function expand(text: string): string {
  return written(
    termsOf(text).map(({ numerator, denominator, exponents }) => ({
      coefficient: denominator === 1n ? `${numerator}` : `${numerator}/${denominator}`,
      exponents,
    })),
  );
}

/** Puts `forms`, in brackets, in place of the first unknowns, all at once. Nothing is expanded. */
export function substitute(text: string, forms: readonly string[]): string {
  return text.replace(/[xyzwv]/g, (name) => {
    const form = forms[UNKNOWNS.indexOf(name)] ?? name;
    return form.length === 1 ? form : `(${form})`;
  });
}
