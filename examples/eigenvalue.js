// Example 3 of the paper: a defective eigenvalue, 2, of a matrix that is known to four decimals.
import { readFileSync } from "node:fs";
import { linearSolve, matrix, newton } from "corank";

const lines = readFileSync(new URL("defective.csv", import.meta.url), "utf8").trim();
const A = matrix(lines.split("\n").map((line) => line.split(",").map(Number)));
const S = matrix([
  [0, 1],
  [0, 0],
]);
const chain = ({ lambda, X }) => A.mul(X).sub(X.mul(lambda)).sub(X.mul(S));

// The start is a solution for the rough value 1.98, and the 13 is 1 + (8 − 2)·2.
const { kernel } = linearSolve((X) => chain({ lambda: 1.98, X }), 0, { domain: matrix(8, 2), threshold: 0.03 });
const run = newton(chain, { start: { lambda: 1.98, X: kernel[0] }, rank: 13 });

console.table(run.steps);
console.log(`eigenvalue ${run.x.lambda[0]}, ${run.status}, condition ${run.condition.toFixed(1)}`);
