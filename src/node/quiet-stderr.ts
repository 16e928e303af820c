/**
 * Dawn prints harmless warnings about its own limits straight to standard error when it finds an adapter, and has no
 * switch for them (NormalizeLimits in src/dawn/native/Limits.cpp). Node cannot redirect a descriptor and get it back,
 * so they stay in pipes and files. On a terminal they can be wiped.
 */
import { writeSync } from "node:fs";
import { isatty } from "node:tty";

const STDERR = 2;
/** Two long warnings on a narrow terminal. Scrolling for them beforehand keeps the saved cursor position valid. */
const ROOM = 6;
const MAKE_ROOM_AND_SAVE_CURSOR = `${"\x1bD".repeat(ROOM)}\x1b[${ROOM}A\x1b7`;
const RESTORE_CURSOR_AND_ERASE = "\x1b8\x1b[J";

/** Runs a synchronous call and wipes what it printed from the terminal. */
export function quietly<T>(call: () => T): T {
  if (!isatty(STDERR) || process.platform === "win32" || process.env.TERM === "dumb") return call();
  writeSync(STDERR, MAKE_ROOM_AND_SAVE_CURSOR);
  try {
    return call();
  } finally {
    writeSync(STDERR, RESTORE_CURSOR_AND_ERASE);
  }
}
