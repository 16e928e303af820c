/**
 * Times the batched complex product in gpu.js, on the adapter that corank uses.
 *
 *   node --import tsx gpu-js.js N COUNT REPEATS INPUT
 *
 * Reads and prints what lapack.c does for `cgemm`, and `kernel` names the faster of two ways to write the product.
 */
import { readFileSync } from "node:fs";
import gpuJs from "gpu.js";
import { globals } from "../../node_modules/webgpu/index.js";
import { findAdapter } from "../../src/node/webgpu.ts";

const [n, count, repeats] = process.argv.slice(2, 5).map(Number);
const numbers = new Float32Array(new Uint8Array(readFileSync(process.argv[5])).buffer);
const [a, b] = [numbers.slice(0, numbers.length / 2), numbers.slice(numbers.length / 2)];

Object.assign(globalThis, globals);
Object.defineProperty(globalThis, "navigator", { value: { gpu: { requestAdapter: () => findAdapter(true) } } });
const gpu = new gpuJs.GPU({ mode: "webgpu" });

/** A thread for each complex entry. It loads least, but gpu.js returns an array for each entry. */
function entryKernel(a, b) {
  let re = 0;
  let im = 0;
  for (let k = 0; k < this.constants.n; k++) {
    const ar = a[this.thread.z][this.thread.y][2 * k];
    const ai = a[this.thread.z][this.thread.y][2 * k + 1];
    const br = b[this.thread.z][k][2 * this.thread.x];
    const bi = b[this.thread.z][k][2 * this.thread.x + 1];
    re += ar * br - ai * bi;
    im += ar * bi + ai * br;
  }
  return [re, im];
}

/** A thread for each real or imaginary part, which gives an array for each matrix. */
function partKernel(a, b) {
  const part = this.thread.x % 2;
  const column = (this.thread.x % (2 * this.constants.n)) - part;
  const row = Math.floor(this.thread.x / (2 * this.constants.n));
  const sign = 2 * part - 1;
  let sum = 0;
  for (let k = 0; k < this.constants.n; k++) {
    sum += a[this.thread.y][row][2 * k] * b[this.thread.y][k][column + part];
    sum += sign * a[this.thread.y][row][2 * k + 1] * b[this.thread.y][k][column + 1 - part];
  }
  return sum;
}

function sumOfModuli(result) {
  if (!(result instanceof Float32Array)) return result.reduce((sum, part) => sum + sumOfModuli(part), 0);
  let sum = 0;
  for (let i = 0; i < result.length; i += 2) sum += Math.hypot(result[i], result[i + 1]);
  return sum;
}

async function time(name, source, output) {
  const kernel = gpu.createKernel(source, { output, constants: { n }, constantTypes: { n: "Integer" } });
  const run = () => kernel(gpuJs.input(a, [2 * n, n, count]), gpuJs.input(b, [2 * n, n, count]));
  const sum = sumOfModuli(await run());
  const seconds = [];
  while (seconds.length < repeats) {
    const started = performance.now();
    await run();
    seconds.push((performance.now() - started) / 1000);
  }
  return { seconds, sum, kernel: name };
}

const ways = [
  await time("a thread an entry", entryKernel, [n, n, count]),
  await time("a thread a part", partKernel, [2 * n * n, count]),
];
console.log(JSON.stringify(ways.sort((p, q) => Math.min(...p.seconds) - Math.min(...q.seconds))[0]));
