/** The public names of this folder. */
export { decodeText, type TextInput } from "./decode.ts";
export { type MatrixData, type MatrixInput, type MatrixOptions, parseMatrix, type VectorInput } from "./matrix.ts";
export { parsePoints } from "./points.ts";
export { roundSystem } from "./round.ts";
export { type ParseOptions, parseSystem, type SystemInput } from "./system.ts";
