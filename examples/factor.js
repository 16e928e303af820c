// Example 2 of the paper: the factors of a polynomial whose coefficients were rounded to six digits.
import { readFileSync } from "node:fs";
import { newton } from "corank";

const p = readFileSync(new URL("factor.txt", import.meta.url), "utf8");
const start = { u: 1, v: "0.67*y^3 + 0.86*x^2*z^4", w: "-1 + 0.45*y*z + 1.73*x^5" };

// Either factor can be scaled at the expense of u, so the solutions form a surface.
const run = newton(({ u, v, w }) => v.pow(3).mul(w.pow(2)).mul(u).sub(p), { start, corank: 2 });

console.table(run.steps);
console.log(`${run.x.u[0]} * (${run.x.v.text})^3 * (${run.x.w.text})^2`);
console.log(`${run.status}, condition ${run.condition.toFixed(2)}`);
