/** Starts the page: its tabs, its address, its theme and dropped files. */
import { AlgebraView } from "./algebra/view.ts";
import { BenchmarkView } from "./benchmark/view.ts";
import { byId } from "./dom.ts";
import { copyOnClick } from "./export.ts";
import type { Settings } from "./fields.ts";
import { acceptDrops } from "./files.ts";
import { linkTo, readLink } from "./link.ts";
import { SystemsView } from "./systems/view.ts";
import { followTheme } from "./theme.ts";
import type { View } from "./view.ts";

const views = {
  systems: new SystemsView(remember),
  algebra: new AlgebraView(remember),
  benchmark: new BenchmarkView(stopAll),
};
type Tab = keyof typeof views;
const TABS = Object.keys(views) as Tab[];

/** Safari allows a hundred changes of address in ten seconds, and a slider could make more. */
const REMEMBER_MILLISECONDS = 300;

const opened = new Set<Tab>();
let current: Tab = "systems";
let remembering: ReturnType<typeof setTimeout> | undefined;

const link = (): string => linkTo({ view: current, ...views[current].settings() });

/** Keeps the address current, so that reloading the page loses nothing. */
function remember(): void {
  clearTimeout(remembering);
  remembering = setTimeout(() => history.replaceState(null, "", link()), REMEMBER_MILLISECONDS);
}

function stopAll(): void {
  for (const tab of TABS) views[tab].stop();
}

function show(tab: Tab, settings?: Settings): void {
  current = tab;
  for (const other of TABS) {
    byId(other).hidden = other !== tab;
    byId(`${other}-tab`).ariaCurrent = String(other === tab);
  }
  if (settings || !opened.has(tab)) views[tab].open(settings);
  opened.add(tab);
  remember();
}

function followLink(): void {
  const { view, ...settings } = readLink();
  show(TABS.find((tab) => tab === view) ?? "systems", Object.keys(settings).length > 0 ? settings : undefined);
}

for (const tab of TABS) byId(`${tab}-tab`).addEventListener("click", () => show(tab));
copyOnClick(byId("copy-link"), link);
followTheme(byId("theme"), () => views.systems.repaint());
acceptDrops((file) => (views[current] as View).load?.(file));
addEventListener("hashchange", followLink);
followLink();
