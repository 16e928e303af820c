/** What `solve` tells people of the rows of a family, gathered as they pass. */
import { formatComplex } from "../core/complex.ts";
import type { KnownBy } from "../family/family.ts";
import type { Instance } from "../family/result.ts";
import { completeRows, instanceAt, Mark } from "../family/solved-rows.ts";
import { grouped } from "../input/limits.ts";
import { type AnsweredRows, startOf, valuesOf } from "../output/row-format.ts";
import { counted } from "../picture/numbers.ts";
import type { FamilyRun } from "../runs/family-kind.ts";
import type { Shard } from "../runs/journal-file.ts";
import { showProgress, table, unknownsLine } from "./report.ts";
import { abridged, isolatedLines, LISTED_POINTS, MULTIPLE_BARS, shapeName } from "./solve-report.ts";

const HOW_KNOWN: Record<KnownBy, string> = {
  "start system": ", by a start system",
  "trace test": ", by monodromy and a trace test",
  given: ", as --solutions said",
  "not for certain": " or more: monodromy could not show that they are all",
};

/** The rows are shown with their points if all that fits on a screen. */
const MOST_SHOWN_LINES = 2 * LISTED_POINTS;

/** Beyond this many different numbers of real solutions, the table joins neighbours. */
const MOST_TABLE_LINES = 12;

const NAME_DIGITS = 10;

export class FamilyReport {
  rows = 0;
  complete = 0;
  /** By the number of real isolated points, the rows that have it. */
  readonly #byReal = new Map<number, number>();
  readonly #special = { count: 0, lines: [] as string[] };
  readonly #proved = { distinct: 0, real: 0, of: 0 };
  #shown: string[] | undefined = [];
  #hasMultiple = false;

  /** `wanted` is set if only real points are listed, and says which. */
  constructor(
    readonly run: FamilyRun,
    readonly wanted?: string,
    readonly shard?: Shard,
  ) {}

  observe(answers: AnsweredRows): void {
    const { first, ends, marks, others } = answers;
    for (let row = 0; row < ends.length; row++) {
      let real = row in others ? this.#observeOther(answers, row) : 0;
      for (let place = startOf(answers, row); place < ends[row]; place++) real += marks[place] & Mark.real ? 1 : 0;
      this.#byReal.set(real, (this.#byReal.get(real) ?? 0) + 1);
      if (this.#shown) this.#show(this.#shown, answers, row);
    }
    this.rows += ends.length;
    this.complete += completeRows(answers);
    const { count } = this.run;
    const [done, lacking] = [first + ends.length, this.rows - this.complete];
    const label = count === undefined ? counted(done, "row") : `${grouped(done)} of ${counted(count, "row")}`;
    showProgress(count === undefined ? 0 : done / count, label + (lacking ? `, ${grouped(lacking)} not complete` : ""));
  }

  #name(answers: AnsweredRows, row: number): string {
    const { options, family } = this.run;
    const values = options.sweep === undefined ? [] : valuesOf(answers, row);
    const named = values.map((value, j) => `${family.parameters[j]} = ${formatComplex(value, NAME_DIGITS)}`);
    return `Instance ${answers.first + row}${named.length > 0 ? ` (${named.join(", ")})` : ""}`;
  }

  #show(lines: string[], answers: AnsweredRows, row: number): void {
    const { isolated } = instanceAt(answers, row);
    const none = ` no ${this.wanted === undefined ? "" : "real "}isolated point${this.wanted ?? ""}`;
    lines.push(`${this.#name(answers, row)}:${isolated.length > 0 ? "" : none}`, ...isolatedLines(isolated));
    if (lines.length > MOST_SHOWN_LINES) this.#shown = undefined;
  }

  /** What sets a row apart from a general one. */
  #oddities({ isolated, components, complete, shortfalls = [] }: Instance): string[] {
    const { genericCount, hasComponents } = this.run.family;
    const multiple = isolated.map(({ multiplicity }) => multiplicity).filter((multiplicity) => multiplicity > 1);
    const total = isolated.reduce((sum, { multiplicity }) => sum + multiplicity, 0);
    const points = multiple.length === 1 ? "a point of multiplicity" : "points of multiplicity";
    this.#hasMultiple ||= multiple.length > 0;
    return [
      ...(multiple.length > 0 ? [`${points} ${multiple.join(", ")}`] : []),
      ...(this.wanted === undefined && total !== genericCount ? [counted(total, "isolated solution")] : []),
      ...(hasComponents ? [] : components).map(
        (component) => `a ${shapeName(component)}${component.degree > 1 ? ` of degree ${component.degree}` : ""}`,
      ),
      ...(complete ? [] : [["NOT complete.", ...shortfalls].join(" ")]),
    ];
  }

  /** Returns the number of the row's real points. */
  #observeOther(answers: AnsweredRows, row: number): number {
    const instance = answers.others[row];
    const { isolated, certified } = instance;
    const oddities = this.#oddities(instance);
    if (oddities.length > 0 && this.#special.count++ < LISTED_POINTS)
      this.#special.lines.push(`  ${this.#name(answers, row)}: ${oddities.join("; ")}`);
    this.#proved.distinct += certified?.distinct ?? 0;
    this.#proved.real += certified?.real ?? 0;
    this.#proved.of += isolated.length;
    return isolated.filter(({ real }) => real).length;
  }

  #realTable(): string {
    const counts = [...this.#byReal].sort(([a], [b]) => a - b);
    const step = Math.ceil(counts.length / MOST_TABLE_LINES);
    const lines = [[`  real solutions${this.wanted ?? ""}`, "rows"]];
    for (let from = 0; from < counts.length; from += step) {
      const group = counts.slice(from, from + step);
      const span = group.length > 1 ? `${group[0][0]} to ${group[group.length - 1][0]}` : group[0][0];
      lines.push([`  ${span}`, grouped(group.reduce((sum, [, rows]) => sum + rows, 0))]);
    }
    return table(lines);
  }

  /** `cause` is what ended the rows early, as the subject of a sentence. */
  headline(cause?: string): string[] {
    const { rows, complete, shard } = this;
    const part = shard && shard.of > 1 ? ` in shard ${shard.index}/${shard.of}` : "";
    const verdict =
      complete === rows
        ? `${rows === 1 ? "" : "all "}complete`
        : `${grouped(complete)} complete and ${grouped(rows - complete)} NOT complete`;
    return [
      rows === 0 ? `No row${part} was solved.` : `${counted(rows, "row")}${part}: ${verdict}.`,
      ...(cause ? [`${cause} stopped the run, so the other rows are missing.`] : []),
    ];
  }

  text(cause: string | undefined, isWritten: boolean): string {
    const { family, options, dataError, backend } = this.run;
    const { variables, parameters, genericCount, knownBy, hasComponents, seed } = family;
    const { count, lines } = this.#special;
    const { distinct, real, of } = this.#proved;
    const shown = this.rows > 0 ? this.#shown : undefined;
    return [
      ...this.headline(cause),
      `A general row has ${counted(genericCount, "isolated solution")}${HOW_KNOWN[knownBy]}.`,
      ...(hasComponents ? ["It has components of positive dimension too."] : []),
      ...(this.rows > 1 ? [this.#realTable()] : []),
      ...(count > 0 ? [`${counted(count, "special row")}:`, ...abridged(lines, count)] : []),
      ...(shown ? [`Isolated points (${variables.join(", ")}):`, ...shown] : []),
      ...(shown && this.#hasMultiple && dataError.relative > 0 ? [MULTIPLE_BARS] : []),
      ...(options.certify
        ? [`Certified: ${grouped(distinct)} of ${counted(of, "point")}, ${grouped(real)} as real.`]
        : []),
      `Data error: ${dataError.reason}`,
      `${unknownsLine(variables)}; the rows give ${parameters.join(", ")}`,
      `Seed ${seed}, ${backend.kind} backend (${backend.adapter})`,
      ...(this.#shown || isWritten ? [] : ["To get the points, add -o solutions.csv or --json."]),
    ].join("\n");
  }
}
