/** The decomposition of any small system, by Singular over the rationals (Debian's singular-ui and singular-modules). */
import { spawnSync } from "node:child_process";
import { requireGeneric } from "./draw.ts";
import { type Planted, tower } from "./planted.ts";
import { expand, UNKNOWNS } from "./polynomial.ts";
import { evaluator } from "./precise.ts";

const LIMIT_MS = 30_000;

/**
 * Prints a line for each minimal prime P. A random slice cuts P to a finite set Q, whose size is the degree. The length
 * of the sliced system along Q, reached when a further power of Q changes nothing, is the degree times the multiplicity.
 * The points of a finite P are given as polynomials in a root of one polynomial in t (the shape lemma).
 */
const program = (unknowns: string, equations: string): string => `
LIB "primdec.lib";
option(redSB);
ring R = 0, (${unknowns}), dp;
ideal I = ${equations};
int n = nvars(R);
proc randomForm() {
  poly form = 0;
  for (int j = 1; j <= nvars(basering); j++) { form = form + random(-1000, 1000) * var(j); }
  return(form);
}
proc conjugates(ideal P) {
  def absolute = absPrimdecGTZ(P);
  setring absolute;
  return(absolute_primes[1][2]);
}
proc printShape(ideal P, poly form) {
  def home = basering;
  ring graded = 0, (${unknowns}, t), dp;
  ideal G = std(imap(home, P) + ideal(1000 * t - imap(home, form)));
  ring lexical = 0, (${unknowns}, t), lp;
  short = 0;
  ideal G = fglm(graded, G);
  string line = "shape;" + string(G[1]);
  for (int j = 1; j < nvars(lexical); j++) { line = line + ";" + string(reduce(var(j), G)); }
  print(line);
}
list minimal;
if (dim(std(I)) >= 0) { minimal = minAssGTZ(I); }
ideal P, slice, Q, K;
int i, j, d, length, count;
for (i = 1; i <= size(minimal); i++) {
  P = std(minimal[i]);
  d = dim(P);
  slice = 0;
  for (j = 1; j <= d; j++) { slice = slice + ideal(randomForm() + random(1, 1000)); }
  Q = std(P + slice);
  K = Q;
  length = 0;
  while (vdim(K) != length) { length = vdim(K); K = std(I + slice + K * Q); }
  count = 1;
  if (d > 0 && mult(P) > 1) { count = conjugates(P); }
  print("prime;" + string(d) + ";" + string(mult(P)) + ";" + string(vdim(Q)) + ";" + string(length) + ";" + string(count));
  if (d == 0) { printShape(P, randomForm()); }
}
print("done");
quit;
`;

const run = (input: string) =>
  spawnSync("Singular", ["--quiet", "--no-rc", "--no-tty", "--no-warn", "--random=1"], {
    input,
    encoding: "utf8",
    timeout: LIMIT_MS,
    killSignal: "SIGKILL",
    maxBuffer: 2 ** 28,
  });

export const hasSingular = (): boolean => run("quit;").status === 0;

export type Oracle = (name: string, unknowns: number, equations: readonly string[]) => Planted;

export const bySingular: Oracle = (name, unknowns, given) => {
  const equations = given.map(expand);
  requireGeneric(!equations.includes("0"), "an equation vanishes");
  const { stdout, signal, error } = run(program(UNKNOWNS.slice(0, unknowns).join(", "), equations.join(", ")));
  requireGeneric(signal !== "SIGKILL", "Singular takes too long");
  if (error) throw error;
  if (!stdout.includes("done") || /^\s*\?/m.test(stdout))
    throw new Error(`Singular failed on ${equations}:\n${stdout}`);

  const planted: Planted = { name, unknowns, equations, components: [], points: [] };
  const lines = stdout.split("\n").map((line) => line.split(";"));
  for (const [i, [label, ...numbers]] of lines.entries()) {
    if (label !== "prime") continue;
    const [dimension, degree, sliced, length, count] = numbers.map(Number);
    requireGeneric(sliced === degree && length % degree === 0, "the slice is special");
    const multiplicity = length / degree;
    if (dimension > 0) {
      planted.components.push({ dimension, degree: degree / count, multiplicity, count });
      continue;
    }
    const [minimal, ...coordinates] = lines[i + 1].slice(1).map((text) => text.replaceAll("t", "x"));
    const roots = tower(name, [minimal]).points;
    requireGeneric(roots.length === degree, "the form does not separate the points");
    const forms = coordinates.map(evaluator);
    planted.points.push(...roots.map(({ x }) => ({ x: forms.map((form) => form(x)), multiplicity })));
  }
  return planted;
};
