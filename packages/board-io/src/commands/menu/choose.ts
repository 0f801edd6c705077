import { SECOND } from "@dryboot/register-bus";
import type { Shell } from "@dryboot/ucmd-core";
import { dropScriptedEnter, ESCAPE, KEY_GAP } from "../keys.ts";
import { MenuScreen } from "./screen.ts";

/** The keys that choose the first entries at once. `0` chooses the last. */
export const SHORTCUTS = "123456789abcdefghijklmnopqrstuvwxyz";

type Key = "up" | "down" | "select" | "quit" | "other" | { readonly shortcut: number };

const KEYS: Readonly<Record<string, Key>> = { "\r": "select", "\x03": "quit" };
const NEWER_KEYS: Readonly<Record<string, Key>> = { "\n": "select", "\x10": "up", "\x0e": "down" };

/** What follows an escape character: a cursor key, or nothing if that was the Esc key itself. */
async function readSequence(shell: Shell): Promise<Key> {
  const next = async () => String.fromCharCode((await shell.readByte(KEY_GAP)) ?? 0);
  const introducers = shell.has("bootmenu-shortcuts") ? "[O" : "[";
  if (!introducers.includes(await next())) return "quit";
  let last = await next();
  for (let length = 0; /[\d;]/.test(last) && length < 8; length++) last = await next();
  return last === "A" ? "up" : last === "B" ? "down" : "other";
}

async function decode(shell: Shell, byte: number): Promise<Key> {
  if (byte === ESCAPE) return readSequence(shell);
  const char = String.fromCharCode(byte);
  if (!shell.has("bootmenu-shortcuts")) return KEYS[char] ?? "other";
  if (/[\da-z]/i.test(char)) return { shortcut: SHORTCUTS.indexOf(char.toLowerCase()) };
  return KEYS[char] ?? NEWER_KEYS[char] ?? "other";
}

/** Returns the byte that stopped the countdown. As with autoboot, only someone at a live terminal can stop it. */
async function countDown(shell: Shell, screen: MenuScreen, seconds: number): Promise<number | undefined> {
  let byte: number | undefined;
  for (let left = seconds; left > 0 && byte === undefined; left--) {
    screen.countdown(left);
    if (shell.terminal.live) byte = await shell.readByte(SECOND);
    else shell.clock.advance(SECOND, "autoboot_countdown");
  }
  screen.countdown();
  return byte;
}

async function interact(shell: Shell, screen: MenuScreen, last: number, first: number, seconds: number) {
  screen.draw(first);
  let byte = seconds < 0 ? await shell.readByte() : await countDown(shell, screen, seconds);
  if (byte === undefined) return first;
  for (let active = first; ; byte = await shell.readByte()) {
    const key = await decode(shell, byte);
    if (key === "select") return active;
    if (key === "quit") return last;
    if (key === "up" || key === "down") {
      active = Math.max(0, Math.min(last, active + (key === "up" ? -1 : 1)));
      screen.draw(active);
    } else if (key !== "other" && key.shortcut < last) {
      await dropScriptedEnter(shell);
      return key.shortcut < 0 ? last : key.shortcut;
    }
  }
}

/** Shows a menu and returns the index of the choice. Quitting chooses the last entry. Negative seconds wait for ever. */
export async function choose(shell: Shell, titles: readonly string[], first: number, seconds: number): Promise<number> {
  const screen = new MenuScreen(shell, titles);
  try {
    return await interact(shell, screen, titles.length - 1, first, seconds);
  } finally {
    // Also when the input ends, so that the user's terminal gets its cursor back.
    screen.close();
  }
}
