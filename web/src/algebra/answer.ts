/** Shows the answer of an algebra job: polynomials as formulas, roots and eigenvalues as a plot and a table. */
import type { Term } from "corank";
import { counted, decimal } from "../../../src/picture/numbers.ts";
import { type Child, facts, html, paragraphs, table } from "../dom.ts";
import { withError } from "../error-bars.ts";
import type { ResultOf } from "../solver/solver.ts";
import { complexPlane } from "./complex-plane.ts";

type Answer = ResultOf<"algebra">;

interface Presentation {
  title: string;
  parts: Node[];
}

const GCD_PARTS = ["Divisor", "First cofactor", "Second cofactor"];

interface Polynomial {
  terms: readonly Term[];
  errorBound: readonly number[];
}

function formula({ terms, errorBound }: Polynomial, variables: readonly string[]): HTMLElement {
  const parts = terms.flatMap(({ coefficient: [re, im], exponents }, k): Child[] => {
    const powers = exponents.flatMap((power, j) =>
      power === 0 ? [] : ["\u202f", html("var", {}, variables[j]), ...(power > 1 ? [html("sup", {}, `${power}`)] : [])],
    );
    const text = withError(im === 0 ? [Math.abs(re), 0] : [re, im], errorBound[k]);
    const size = im === 0 && !text.includes("±") ? text : `(${text})`;
    const sign = im === 0 && re < 0 ? "−" : "+";
    return [k > 0 ? ` ${sign}\u00a0` : sign.replace("+", ""), size === "1" && powers.length > 0 ? "" : size, ...powers];
  });
  return html("span", { class: "polynomial" }, ...(parts.length > 0 ? parts : ["0"]));
}

function body(answer: Answer, chartWidth: number): Presentation {
  if (answer.job === "roots") {
    const rows = answer.roots.map(({ value, multiplicity, errorBound }) => [
      withError(value, errorBound),
      `${multiplicity}`,
    ]);
    const parts = [...complexPlane(answer.roots, chartWidth), table(["Root", "Multiplicity"], rows)];
    return { title: counted(rows.length, "distinct root"), parts };
  }
  if (answer.job === "eig") {
    const rows = answer.eigenvalues.map(({ value, multiplicity, blocks, condition, errorBound }) => [
      withError(value, errorBound),
      `${multiplicity}`,
      blocks.join(", "),
      decimal(condition),
    ]);
    const head = ["Eigenvalue", "Multiplicity", "Jordan blocks", "Condition"];
    const parts = [...complexPlane(answer.eigenvalues, chartWidth), table(head, rows)];
    return { title: counted(rows.length, "distinct eigenvalue"), parts };
  }
  const shown = (polynomial: Polynomial): HTMLElement => formula(polynomial, answer.variables);
  if (answer.job === "factor") {
    const rows = answer.factors.map(({ polynomial, multiplicity }) => [shown(polynomial), `${multiplicity}`]);
    const constant = [withError(answer.constant, answer.constantErrorBound), "constant"];
    const parts = [table(["Factor", "Multiplicity"], [constant, ...rows])];
    return { title: counted(rows.length, "irreducible factor"), parts };
  }
  const degree = answer.gcd.terms[0]?.exponents.reduce((sum, power) => sum + power, 0);
  const rows = [answer.gcd, ...answer.cofactors].map((polynomial, k) => [GCD_PARTS[k], shown(polynomial)]);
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
