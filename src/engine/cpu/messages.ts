/** What passes between the pool and its workers. */

/** A worker first says that it is ready, and then answers its tasks in order. */
export type Reply = { ready: true } | { result: object } | { error: unknown };

/** The buffers in an object and those of its arrays, which a message can hand over in place of copies. */
export function buffersOf(fields: object): ArrayBuffer[] {
  const buffers = Object.values(fields).flatMap((field) =>
    ArrayBuffer.isView(field) ? [field.buffer as ArrayBuffer] : field instanceof ArrayBuffer ? [field] : [],
  );
  return [...new Set(buffers)];
}
