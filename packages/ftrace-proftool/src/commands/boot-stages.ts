import { type Clock, MICROSECOND } from "@dryboot/register-bus";
import type { Command, ShellWatcher } from "@dryboot/ucmd-core";

const BOOTM = { before: ["bootm_start"] };

/** The stages that U-Boot marks as a command starts and ends. */
const MARKS = new Map<string, { before: readonly string[]; after?: string }>([
  ["bootm", BOOTM],
  ["booti", BOOTM],
  ["bootz", BOOTM],
  ["tftpboot", { before: ["tftp_start", "eth_start"], after: "tftp_done" }],
  ["dhcp", { before: ["eth_start", "bootp_start"] }],
  ["bootp", { before: ["eth_start", "bootp_start"] }],
  ["ping", { before: ["eth_start"] }],
]);

/** When a boot first reached each stage. As a watcher of a shell it marks the stages that belong to commands. */
export class BootStages implements ShellWatcher {
  /** In microseconds, in the order of marking. */
  readonly times = new Map([["reset", 0]]);
  readonly #clock: Clock;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  mark(stage: string): void {
    if (!this.times.has(stage)) this.times.set(stage, Math.floor(this.#clock.now / MICROSECOND));
  }

  enterCommand({ name }: Command, argv: readonly string[]): void {
    const marks = MARKS.get(name);
    if (marks) for (const stage of marks.before) this.mark(stage);
    else if (name === "usb" && argv[1]?.startsWith("start")) this.mark("usb_start");
  }

  leaveCommand({ name }: Command): void {
    const stage = MARKS.get(name)?.after;
    if (stage) this.mark(stage);
  }
}
