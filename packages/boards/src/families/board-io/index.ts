import type { Panel } from "@dryboot/board-io";
import { type Family, once } from "../../wiring.ts";

/** What this family offers to other families and to the board's owner. */
export interface Parts {
  /** The pins, buttons and LEDs. What is pressed stays pressed over a reset or a power cut. */
  panel(): Promise<Panel>;
}

/** What this family needs from the host. */
export type Host = Record<never, never>;

export const family: Family = {
  wire(wiring) {
    const { description, parts, held } = wiring;
    const { leds = [], watchdogs = [], buttons = [] } = description;
    const assembled = once(async () => (await import("./assemble.ts")).assemble(wiring));
    parts.panel = async () => (await assembled()).panel;
    wiring.onStart(async (shell) => {
      // Linux feeds its own watchdog.
      if (wiring.aside) return;
      if (watchdogs.some(({ autostart }) => autostart)) (await assembled()).startWatchdogs(shell);
      else for (const { name } of watchdogs) shell.print(`WDT:   Not starting ${name}\n`);
      // A wrong name among the inputs is told at once, and not only when a script reads a pin.
      if (held.size > 0 || leds.some((led) => led.default)) await assembled();
    });
    wiring.addCommands(async () => (await assembled()).commands());
    parts.autobootHooks = {
      async afterPreboot(shell) {
        const wanted = shell.has("button-commands") && shell.env.get("button_cmd_0_name") !== undefined;
        if (wanted && buttons.length > 0) await (await assembled()).runButtonCommands(shell);
      },
      menu: description.bootMenu ? async (shell, seconds) => (await assembled()).showMenu(shell, seconds) : undefined,
    };
  },
};
