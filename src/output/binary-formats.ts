/** Points as NumPy arrays and PLY point clouds, both little-endian. */
import { DIAGNOSTICS, type PointLayout, pointAt, slotsOf } from "../sample/points.ts";
import { COUNT_WIDTH, type PointFormat, type PointStream, slotNames } from "./format.ts";
import { type Normals, normalsOf } from "./normals.ts";

const NPY_MAGIC = [0x93, ...new TextEncoder().encode("NUMPY"), 1, 0];

/** The format asks for a multiple of 64 bytes. */
const NPY_HEAD_BYTES = 128;

/** A points × variables array of coordinates alone, so that `numpy.load` gives something to compute with. */
export const npy: PointFormat = {
  counted: true,
  head({ variables, real }, count) {
    const length = NPY_HEAD_BYTES - NPY_MAGIC.length - 2;
    const fields = `{'descr': '${real ? "<f8" : "<c16"}', 'fortran_order': False, 'shape': (${count}, ${variables.length}), }`;
    return Uint8Array.of(...NPY_MAGIC, length, 0, ...new TextEncoder().encode(`${fields.padEnd(length - 1)}\n`));
  },
  body: (_, { x }) => new Uint8Array(x.buffer, x.byteOffset, x.byteLength),
};

const AXES = ["x", "y", "z"];

/** The slots in the order of a vertex: first the real parts shown on the axes (−1 where there is none), then the rest. */
function vertexSlots(layout: PointLayout): number[] {
  const shown = AXES.map((_, j) => (j < layout.variables.length ? j * (layout.real ? 1 : 2) : -1));
  return [
    ...shown,
    ...Array.from({ length: slotsOf(layout) }, (_, slot) => slot).filter((slot) => !shown.includes(slot)),
  ];
}

/** Compiled once for each stream. */
const knownNormals = new WeakMap<PointStream, Normals | undefined>();

function streamNormals(stream: PointStream): Normals | undefined {
  const { system, real, variables, withOrigin } = stream;
  if (!system || !real || variables.length !== 3) return undefined;
  if (!knownNormals.has(stream)) {
    const solved = system();
    // Instances have values of their own for the parameters, which the points do not carry.
    knownNormals.set(stream, withOrigin && solved.parameters.length > 0 ? undefined : normalsOf(solved));
  }
  return knownNormals.get(stream);
}

export const ply: PointFormat = {
  counted: true,
  head(stream, count) {
    const names = slotNames(stream).map((name) => name.replace(/[^\w]/g, "_"));
    const slots = vertexSlots(stream);
    const digits = String(count);
    return [
      "ply",
      "format binary_little_endian 1.0",
      `comment axes: ${slots.slice(0, 3).map((slot) => names[slot] ?? "0")}${" ".repeat(COUNT_WIDTH - digits.length)}`,
      `element vertex ${digits}`,
      ...slots.map((slot, k) => `property double ${AXES[k] ?? `c${slot}_${names[slot]}`}`),
      ...["int dimension", "float residual", "float backward_error", "float condition"].map(
        (field) => `property ${field}`,
      ),
      ...(streamNormals(stream) ? AXES.map((axis) => `property float n${axis}`) : []),
      "end_header\n",
    ].join("\n");
  },
  body(stream, batch) {
    const slots = vertexSlots(stream);
    const stride = slotsOf(stream);
    const normals = streamNormals(stream);
    const floats = DIAGNOSTICS.length + (normals ? AXES.length : 0);
    const view = new DataView(new ArrayBuffer(batch.count * (8 * slots.length + 4 + 4 * floats)));
    for (let i = 0, at = 0; i < batch.count; i++) {
      for (const slot of slots) {
        view.setFloat64(at, slot < 0 ? 0 : batch.x[i * stride + slot], true);
        at += 8;
      }
      view.setInt32(at, batch.dimension[i], true);
      at += 4;
      for (const field of DIAGNOSTICS) {
        view.setFloat32(at, batch[field][i], true);
        at += 4;
      }
      if (!normals) continue;
      for (const part of batch.dimension[i] === 2 ? normals(pointAt(batch, i)) : [0, 0, 0]) {
        view.setFloat32(at, part, true);
        at += 4;
      }
    }
    return new Uint8Array(view.buffer);
  },
};
