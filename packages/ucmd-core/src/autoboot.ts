import { formatSize } from "@dryboot/bytes";
import { SECOND } from "@dryboot/register-bus";
import type { Status } from "./command.ts";
import { parseDecimal, parseSigned } from "./numbers.ts";
import type { Shell } from "./shell.ts";

/** Where the boot count survives a reset. */
export interface BootCounter {
  load(shell: Shell): number;
  store(shell: Shell, count: number): void | Promise<void>;
}

/** What a board adds to autoboot. */
export interface AutobootHooks {
  afterPreboot?(shell: Shell): Promise<void>;
  /** Takes the place of the countdown and `bootcmd`. */
  menu?(shell: Shell, seconds: number): Promise<void>;
}

/** Keeps the count in the stored environment, and only while `upgrade_available` is set. */
export const environmentBootCounter: BootCounter = {
  load: ({ env }) => (parseDecimal(env.get("upgrade_available")) ? parseDecimal(env.get("bootcount")) : 0),
  async store({ env }, count) {
    if (!parseDecimal(env.get("upgrade_available"))) return;
    env.set("bootcount", String(count));
    await env.stored.save();
  },
};

export const versionLine = ({ board }: Shell): string => `U-Boot ${board.version} (dryboot ${board.name})`;

export function printBanner(shell: Shell): void {
  const ram = shell.board.banks.reduce((sum, { size }) => sum + size, 0);
  // A board that has found no RAM goes on to say why.
  shell.print(`\n\n${versionLine(shell)}\n\nDRAM:  ${ram > 0 ? `${formatSize(ram)}\n` : ""}`);
}

/** Counts down. Returns whether a key stopped it, which only someone at a live terminal can do. */
async function countDown(shell: Shell, seconds: number): Promise<boolean> {
  const label = "Hit any key to stop autoboot: ";
  const show = (left: number, first = false) =>
    shell.print(
      shell.has("countdown-redraws")
        ? `\x1b[2K\r${label}${left}`
        : `${first ? label : "\b\b\b"}${String(left).padStart(2)} `,
    );
  const keyWithin = async (time: number) => {
    if (shell.terminal.live) return (await shell.readByte(time)) !== undefined;
    shell.clock.advance(time, "autoboot_countdown");
    return false;
  };
  show(seconds, true);
  let stopped = await keyWithin(0);
  if (stopped) show(0);
  for (let left = seconds - 1; left >= 0 && !stopped; left--) {
    stopped = await keyWithin(SECOND);
    show(stopped ? 0 : left);
  }
  shell.print("\n");
  return stopped;
}

/** What U-Boot does before its first prompt: `preboot`, the boot count, the countdown, then `bootcmd` or `altbootcmd`. */
export async function autoboot(shell: Shell, counter?: BootCounter, hooks: AutobootHooks = {}): Promise<Status> {
  const { env } = shell;
  await shell.runScript(env.get("preboot") ?? "", "preboot", "variable");
  await hooks.afterPreboot?.(shell);
  if (counter) {
    const count = counter.load(shell) + 1;
    await counter.store(shell, count);
    env.set("bootcount", String(count));
  }
  const delay = Number(BigInt.asIntN(32, parseSigned(env.get("bootdelay") ?? "2", 10)));
  await hooks.menu?.(shell, delay);
  const limit = parseDecimal(env.get("bootlimit"));
  const exceeded = counter !== undefined && limit > 0 && counter.load(shell) > limit;
  if (exceeded) shell.print(`Warning: Bootlimit (${limit}) exceeded. Using altbootcmd.\n`);
  const name = exceeded ? "altbootcmd" : "bootcmd";
  const text = env.get(name);
  if (hooks.menu || text === undefined || delay === -1 || (delay >= 0 && (await countDown(shell, delay)))) return 1;
  return shell.runScript(text, name, "variable");
}
