/** What the page needs of each of its tabs. */
import type { Settings } from "./fields.ts";

export interface View {
  /** Shows what a link describes, or the view's first example if there are no settings. */
  open(settings?: Settings): void;
  /** All that a link must carry to show the same again. */
  settings(): Settings;
  /** Ends whatever the view is computing. */
  stop(): void;
  /** Takes a file that was dropped on the page. */
  load?(file: File): void;
}
