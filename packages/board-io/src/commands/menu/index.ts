import { type Command, parseSigned, type Shell, SUCCESS } from "@dryboot/ucmd-core";
import { choose, SHORTCUTS } from "./choose.ts";

export interface MenuEntry {
  readonly title: string;
  start(): Promise<unknown>;
}

/** The part that the UEFI boot manager plays in the menu. */
export interface FirmwareMenu {
  /** Boots BootNext, if it is set. */
  bootNext(shell: Shell): Promise<void>;
  entries(shell: Shell): Promise<MenuEntry[]>;
}

const MAX_ENTRIES = 98;
/** CONFIG_BOOTDELAY. */
const DEFAULT_DELAY = 2;

const asInt = (text: string) => Number(BigInt.asIntN(32, parseSigned(text, 10)));

function entryOf(shell: Shell, index: number): MenuEntry | "missing" | "invalid" {
  const name = `bootmenu_${index}`;
  const text = shell.env.get(name);
  if (text === undefined) return "missing";
  const split = text.indexOf("=");
  if (split < 0) return "invalid";
  const shortcut = SHORTCUTS[index];
  const prefix = shell.has("bootmenu-shortcuts") ? (shortcut ? `${shortcut}. ` : "   ") : "";
  return {
    title: prefix + text.slice(0, split),
    start: () => shell.runScript(text.slice(split + 1), name, "variable"),
  };
}

/** The entries from `$bootmenu_0` up to the first that is missing or has no `=`. */
function environmentEntries(shell: Shell): MenuEntry[] {
  const entries: MenuEntry[] = [];
  while (entries.length < MAX_ENTRIES) {
    const entry = entryOf(shell, entries.length);
    if (entry === "invalid") shell.print(`Invalid bootmenu entry: ${shell.env.get(`bootmenu_${entries.length}`)}\n`);
    if (typeof entry === "string") break;
    entries.push(entry);
  }
  return entries;
}

/** Shows the menu for `seconds`, and runs what is chosen. */
export async function showBootMenu(shell: Shell, seconds: number, firmware?: FirmwareMenu): Promise<void> {
  await firmware?.bootNext(shell);
  if (seconds === 0) {
    // With no delay U-Boot ignores $bootmenu_default.
    const entry = entryOf(shell, 0);
    if (typeof entry !== "string") await entry.start();
    else shell.print(`bootmenu option 0 ${entry === "missing" ? "was not found" : "is invalid"}\n`);
    return;
  }
  const entries = [...environmentEntries(shell), ...((await firmware?.entries(shell)) ?? [])].slice(0, MAX_ENTRIES);
  const titles = [...entries.map(({ title }) => title), shell.has("bootmenu-shortcuts") ? "0. Exit" : "U-Boot console"];
  const preferred = asInt(shell.env.get("bootmenu_default") ?? "0");
  const inside = preferred >= 0 && preferred < titles.length;
  if (!inside) shell.print(`active menuitem (${preferred}) is outside menu (0..${entries.length})\n`);
  await entries[await choose(shell, titles, inside ? preferred : 0, seconds)]?.start();
}

export const bootmenuCommand = (firmware?: FirmwareMenu): Command => ({
  name: "bootmenu",
  maxArgs: 2,
  repeatable: true,
  usage: "choose what to boot from a menu",
  help: `[-e | delay]
    each $bootmenu_N, from 0, is title=commands; $bootmenu_default starts after the delay
    the delay is in seconds, by default $bootmenu_delay; -1 waits; -e adds the UEFI boot options`,
  async run(shell, [, word]) {
    const uefi = word === "-e" && shell.has("bootmenu-shortcuts");
    const delay = (uefi ? undefined : word) ?? shell.env.get("bootmenu_delay");
    await showBootMenu(shell, delay === undefined ? DEFAULT_DELAY : asInt(delay), uefi ? firmware : undefined);
    return SUCCESS;
  },
});
