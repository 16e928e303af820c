/** The public names of this folder. */
export { decodeText, type TextInput } from "./decode.ts";
export { type ParseOptions, parseSystem, type SystemInput } from "./system.ts";
