/**
 * Chooses the WebGPU adapter that the tests run on: SwiftShader on Linux, unless CORANK_ADAPTER names another.
 * Elsewhere, and in Deno, the tests take the adapter that a user would get.
 */
import { findSwiftShader } from "../../src/node/swiftshader.ts";

export default function setup() {
  if (process.env.CORANK_ADAPTER || "deno" in process.versions) return;
  if (findSwiftShader()) process.env.CORANK_ADAPTER = "swiftshader";
}
