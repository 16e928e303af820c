import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fractionOf } from "../../src/exact/number.ts";
import { evaluator } from "../../src/graph/evaluate.ts";
import { instancesOf, numbersOfRow, systemOfRow } from "../../src/input/instances.ts";
import { readLiteral } from "../../src/input/literal.ts";
import { parseMatrix } from "../../src/input/matrix.ts";
import { readInstances } from "../../src/input/rows.ts";
import { sweepOf } from "../../src/input/sweep.ts";
import { DecimalScanner } from "../../src/input/tables/decimals.ts";
import { refusal } from "./reading.ts";

const SYSTEM = "# parameters: a, b\nx^2 + a*x + b";
const bytesOf = (data) => (typeof data === "string" ? new TextEncoder().encode(data) : data);

async function read(data, { system = SYSTEM, size = Infinity, ...options } = {}) {
  const bytes = bytesOf(data);
  const chunks = [];
  for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
  const instances = await readInstances(system, chunks, "rows.csv", options);
  const blocks = [];
  for await (const block of instances.blocks) blocks.push(block);
  return { ...instances, ...unpacked(blocks) };
}

function unpacked([...blocks]) {
  const parts = blocks.flatMap(({ values }) => [...values]);
  const [re, im] = [0, 1].map((part) => parts.filter((_, k) => k % 2 === part));
  return { blocks, re, im, errors: blocks.flatMap(({ errors }) => [...errors]) };
}

const fractions = (block, row) =>
  numbersOfRow(block, row)
    .map(fractionOf)
    .map(({ re, denominator }) => `${re}/${denominator}`);

function npy(descr, shape, array, fortran = "False") {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran}, 'shape': ${shape}, }`.padEnd(118);
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\0\x76\0${header}`, "latin1"), Buffer.from(array.buffer)]);
}

describe("rows of instances", () => {
  it.each(
    [
      "a,b\n1.5,-2\n3,0.25\n",
      "\ufeffb;a\r\n-2;1,5\r\n0,25;3\r\n;\r\n",
      'Run 7,,\n\nid,B (mm),a [s]\nfirst,-2,1.5\n"second,\nrun",1/4,3\nTotal,-1.75,4.5',
      "a\tb\nm\tkg\n1.5\t−2\n# a comment\na\tb\n3\t2.5e-1",
      "# b a\n-2.0e+00 1.5e+00\n 2.5e-01   3.0e+00\n",
      '"b","a"\n"1",-2,1.5\n"2",0.25,3',
      ",a,b\r0,1.5,-2\r1,3,.25\r",
      'a,b\n"1,5",-2\n3,"0,25"',
      "1.5, -2\n3, 2.5D-1",
      "time,a,b\n2024-01-02 10:00,1.5,-2\n2024-01-02 10:05,3,0.25",
      "p 1.5 -2\nq 3 0.25",
      "| a | b |\n|---|---|\n| 1.5 | -2 |\n| 3 | 0.25 |",
      Buffer.from("\ufeffa\tb\r\n1.5\t-2\r\n3\t0.25\r\n", "utf16le"),
      npy("<f8", "(2, 2)", Float64Array.of(1.5, -2, 3, 0.25)),
      npy("<f4", "(2, 2)", Float32Array.of(1.5, 3, -2, 0.25), "True"),
      npy("<c16", "(2, 2)", Float64Array.of(1.5, 0, -2, 0, 3, 0, 0.25, 0)),
    ].map((data) => [data]),
  )("reads file %#, in chunks of any size", async (data) => {
    for (const size of [1, 7, Infinity])
      expect(await read(data, { size })).toMatchObject({
        re: [1.5, -2, 3, 0.25],
        im: [0, 0, 0, 0],
        errors: [0, 0, 0, 0],
      });
  });

  it("makes parameters of the names of columns, fills in defaults, and notes what it ignores", async () => {
    const rows = await read("note,k_re,k_im,t\nhi,1,2,9\n", { system: "# parameters: c = 1/3\nx^2 = k*c" });
    expect(rows).toMatchObject({ varying: ["k"], re: [1 / 3, 1], im: [0, 2] });
    expect(rows.system.variables).toEqual(["x"]);
    expect(rows.notes[0]).toMatch(/ignored: "note", "t"/);
    expect(fractions(rows.blocks[0], 0)[0]).toBe("1/3");
    const answers = await read("a,x\n4,2", { system: "# variables: x\n# parameters: a\nx^2 = a" });
    expect(answers.varying).toEqual(["a"]);
  });

  it("keeps exact cells exact", async () => {
    const { blocks } = await read("a,b\n0.1,1/3\n12345678901234567891,-0.7");
    expect([0, 1].map((row) => fractions(blocks[0], row))).toEqual([
      ["1/10", "1/3"],
      ["12345678901234567891/1", "-7/10"],
    ]);
    const stated = await read("a,b\n0.10000000000000001,1", { exact: true });
    expect(fractions(stated.blocks[0], 0)[0]).toBe("10000000000000001/100000000000000000");
  });

  it("gives cells the errors that the same numbers have in a matrix", async () => {
    for (const options of [{}, { digits: 4 }, { tolerance: 1e-3 }])
      for (const body of ["1.2345,0.5\n12.345,7\n0.012345,1/3", "0.0012,123.4567\n3.1416,0.0271\n0.0523,10.5001"])
        expect((await read(`a,b\n${body}`, options)).errors).toEqual([...parseMatrix(body, options).errors]);
  });

  it("gives the same blocks on the fast path as on the general one", async () => {
    const cell = fc
      .tuple(fc.integer({ min: -1e9, max: 1e9 }), fc.integer({ min: 0, max: 17 }))
      .map(([n, places]) => (n / 7e6).toFixed(places));
    const property = fc.asyncProperty(
      fc.array(fc.tuple(cell, cell), { minLength: 1 }),
      fc.constantFrom({}, { digits: 5 }, { exact: true }),
      async (rows, options) => {
        const file = (quote) => `a,b\n${rows.map((row) => row.map((text) => quote + text + quote).join()).join("\n")}`;
        const [plain, quoted] = [await read(file(""), options), await read(file('"'), options)];
        expect([quoted.re.map(String), quoted.errors]).toEqual([plain.re.map(String), plain.errors]);
        expect(plain.re.map(String)).toEqual(rows.flat().map(Number).map(String));
        expect(fractions(quoted.blocks[0], 0)).toEqual(fractions(plain.blocks[0], 0));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it("streams a long file, whose later rows may be finer than the first", async () => {
    const lines = Array.from({ length: 9000 }, (_, k) => `${k},${k < 8999 ? 0.5 : 0.12345}`);
    const rows = await read(`a,b\r\n${lines.join("\r\n")}`, { size: 4099 });
    expect(rows.blocks.map(({ first, count }) => [first, count])).toEqual([
      [0, 4096],
      [4096, 4096],
      [8192, 808],
    ]);
    expect(rows.re.filter((_, k) => k % 2 === 0)).toEqual(lines.map((_, k) => k));
    expect([rows.errors.at(-3), rows.errors.at(-1)]).toEqual([0, expect.closeTo(3e-5, 12)]);
    expect(rows.notes).toEqual([expect.stringMatching(/more digits/)]);
    expect(systemOfRow(rows, rows.blocks[2], 807).dataError.relative).toBeGreaterThan(1e-4);
  });

  it("gives the rows before a bad cell, and then its place", async () => {
    const { blocks } = await readInstances(SYSTEM, [bytesOf(`a,b\n${"1,2\n".repeat(1500)}1,oops\n`)], "rows.csv");
    const iterator = blocks[Symbol.asyncIterator]();
    expect((await iterator.next()).value.count).toBe(1500);
    await expect(iterator.next()).rejects.toThrow(/^rows.csv:1502:3: row 1501, column 2 \("b"\)/);
  });

  it.each([
    ["a,b\n1,2\n3,NaN", /3:3: row 2, column 2 \("b"\): "NaN"/],
    ["a,b\n1,2\n,4", /row 2, column 1.*empty/],
    ["a,b\n1,2\n3,\n", /row 2, column 2.*empty/],
    ["a,b,c\n1,2,3\n4,5\n6,7,8", /row 2: this row has 2 entries/],
    ["a,b\n1,5,2,5", /4 entries, but the header has 2/],
    ["a,b\n1,1e999", /outside the range/],
    ["a;b\n1,5;1.234", /thousands/],
    ["a,c\n1,2", /no column is named "b"/],
    ["p,q\n1,2", /named after a parameter/],
    ["a,b,a\n1,2,3", /two columns/],
    ["1,2,3", /no header.*but it has 3/],
    ["a,b,c\noops,4\n1,2,3\n1,2,3", /2:1: row 1/],
    ["a,b\n", /expected rows/],
    [npy("<f8", "(2, 2)", Float64Array.of(1, 2, 3, NaN)), /row 2, column 2 \("b"\)/],
    [npy("<f8", "(2, 2)", Float64Array.of(1, 2, 3)), /cut short/],
  ])("refuses file %#", (data, message) => expect(read(data)).rejects.toThrow(message));

  it("scans a decimal to the same double and digits as the general reader", () => {
    const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{0,${most}}$`), { size: "max" });
    const written = fc.oneof(
      fc
        .tuple(digits(4), digits(20), fc.option(fc.integer({ min: -30, max: 30 })))
        .map(([whole, part, exponent]) => `${whole || 0}.${part}${exponent === null ? "" : `e${exponent}`}`),
      // Near the midpoint of two doubles, where rounding is hardest.
      fc
        .tuple(fc.bigInt(2n ** 52n, 2n ** 53n), fc.constantFrom("", ".5", ".499", ".501"))
        .map((parts) => parts.join("")),
    );
    const scanner = new DecimalScanner(".");
    const property = fc.property(written, (text) => {
      expect(scanner.scan(`-${text},`, 0)).toBe(text.length + 1);
      const { value, kind, digits, places } = scanner;
      expect({ text, value, kind, digits, places }).toEqual({ ...readLiteral(text), value: Number(text) });
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });
});

describe("instances from arrays", () => {
  it("reads digits as a file does, and takes full doubles and singles at their precision", () => {
    const rows = (lists) => unpacked(instancesOf(SYSTEM, lists).blocks);
    expect(rows({ b: [0.1, [1, 2]], a: [3, 4] })).toMatchObject({
      re: [3, 0.1, 4, 1],
      im: [0, 0, 0, 2],
      errors: [0, 0, 0, 0],
    });
    expect(rows({ a: [1.2345], b: [2] }).errors).toEqual([expect.closeTo(3e-4, 12), 0]);
    const { errors } = rows({ a: [Math.PI], b: Float32Array.of(Math.PI) });
    expect(errors.map((error) => Math.round(Math.log10(error)))).toEqual([-15, -6]);
    expect(refusal(() => rows({ a: [1] })).message).toMatch(/b has no value/);
    expect(refusal(() => rows({ a: [1, NaN], b: [1, 2] })).message).toMatch(/entry 1 .* "a"/);
  });
});

describe("sweeps", () => {
  it("makes a grid of exact values, the last name fastest", () => {
    const sweep = sweepOf("x = a*b; x > a", "a=-0.3:0.6:4, b=0:1:4");
    const { re, errors, blocks } = unpacked(sweep.blocks);
    expect(re).toEqual([-0.3, 0, 0.3, 0.6].flatMap((a) => [0, 1 / 3, 2 / 3, 1].flatMap((b) => [a, b])));
    expect([sweep.count, Math.max(...errors), fractions(blocks[0], 9)]).toEqual([16, 0, ["3/10", "1/3"]]);
    const { equations, conditions } = systemOfRow(sweep, blocks[0], 9);
    const values = evaluator([equations[0], conditions[0].value])([1, 0]);
    expect([values[0], values[2]]).toEqual([expect.closeTo(0.9, 14), expect.closeTo(0.7, 14)]);
  });

  it("takes formulas as ends, and makes only the blocks that are asked for", () => {
    expect(unpacked(sweepOf("x = t", "t=-pi:180°:3").blocks).re).toEqual([-Math.PI, 0, Math.PI]);
    const [block] = sweepOf("x = a + b", "a=0:1:1e6, b=0:1:1000001").blocks;
    expect(block.values[6]).toBe(1e-6);
  });

  it.each([
    ["a=0:1", /number of values/],
    ["a=0:0.1:1", /at least 2/],
    ["a=0:q:5", /"q"/],
    ["z=0:1:5", /depends on "z"/],
    ["a=0:1:5, a=1:2:5", /twice/],
  ])("refuses %s", (sweep, message) => expect(refusal(() => sweepOf("x = a", sweep)).message).toMatch(message));
});
