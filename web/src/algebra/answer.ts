/** Shows the answer of an algebra job: polynomials as formulas, roots and eigenvalues as a plot and a table. */
import type { Term } from "corank";
import { complex, counted, decimal } from "../../../src/picture/numbers.ts";
import { type Child, facts, html, paragraphs, table } from "../dom.ts";
import type { ResultOf } from "../solver/solver.ts";
import { complexPlane } from "./complex-plane.ts";

type Answer = ResultOf<"algebra">;

interface Presentation {
  title: string;
  parts: Node[];
}

/** Shown for exact data. Inexact data gets about one digit more than it has. */
const MOST_DIGITS = 14;
const GCD_PARTS = ["Divisor", "First cofactor", "Second cofactor"];

function formula(terms: readonly Term[], variables: readonly string[], digits: number): HTMLElement {
  const parts = terms.flatMap(({ coefficient: [re, im], exponents }, k): Child[] => {
    const powers = exponents.flatMap((power, j) =>
      power === 0 ? [] : ["\u202f", html("var", {}, variables[j]), ...(power > 1 ? [html("sup", {}, `${power}`)] : [])],
    );
    const size = im === 0 ? decimal(Math.abs(re), digits) : `(${complex([re, im], digits)})`;
    const sign = im === 0 && re < 0 ? "−" : "+";
    return [k > 0 ? ` ${sign}\u00a0` : sign.replace("+", ""), size === "1" && powers.length > 0 ? "" : size, ...powers];
  });
  return html("span", { class: "polynomial" }, ...(parts.length > 0 ? parts : ["0"]));
}

function body(answer: Answer, chartWidth: number): Presentation {
  const digits = Math.min(MOST_DIGITS, Math.max(3, Math.ceil(2 - Math.log10(answer.dataError.relative))));
  if (answer.job === "roots") {
    const rows = answer.roots.map(({ value, multiplicity }) => [complex(value, digits), `${multiplicity}`]);
    const parts = [...complexPlane(answer.roots, chartWidth), table(["Root", "Multiplicity"], rows)];
    return { title: counted(rows.length, "distinct root"), parts };
  }
  if (answer.job === "eig") {
    const rows = answer.eigenvalues.map(({ value, multiplicity, blocks, condition }) => [
      complex(value, digits),
      `${multiplicity}`,
      blocks.join(", "),
      decimal(condition),
    ]);
    const head = ["Eigenvalue", "Multiplicity", "Jordan blocks", "Condition"];
    const parts = [...complexPlane(answer.eigenvalues, chartWidth), table(head, rows)];
    return { title: counted(rows.length, "distinct eigenvalue"), parts };
  }
  const shown = (terms: readonly Term[]): HTMLElement => formula(terms, answer.variables, digits);
  if (answer.job === "factor") {
    const rows = answer.factors.map(({ polynomial, multiplicity }) => [shown(polynomial.terms), `${multiplicity}`]);
    const constant = [shown([{ coefficient: answer.constant, exponents: [] }]), "constant"];
    const parts = [table(["Factor", "Multiplicity"], [constant, ...rows])];
    return { title: counted(rows.length, "irreducible factor"), parts };
  }
  const degree = answer.gcd.terms[0]?.exponents.reduce((sum, power) => sum + power, 0);
  const rows = [answer.gcd, ...answer.cofactors].map(({ terms }, k) => [GCD_PARTS[k], shown(terms)]);
  const title = degree ? `A common divisor of degree ${degree}` : "A constant divisor";
  return { title, parts: [table(["Part", "Polynomial"], rows)] };
}

/** `chartWidth` is the width that a chart may take, in CSS pixels. */
export function present(answer: Answer, chartWidth: number): Presentation {
  const { title, parts } = body(answer, chartWidth);
  const quality: [string, string][] = [["Backward error", decimal(answer.backwardError, 2)]];
  if (answer.job !== "eig") quality.push(["Condition", decimal(answer.condition)]);
  quality.push(["Data error", answer.dataError.reason]);
  return {
    title: answer.decided ? title : `${title}, but the data leaves room for doubt`,
    parts: [...paragraphs(answer.notes, "warning"), ...parts, facts(quality)],
  };
}
