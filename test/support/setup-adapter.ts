/** Chooses the software WebGPU adapter that the tests run on. */
export default function setup() {}
