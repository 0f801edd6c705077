import { Panel } from "@dryboot/board-io";
import * as io from "@dryboot/board-io/commands";
import { InputError } from "@dryboot/bytes";
import type { Command, Shell } from "@dryboot/ucmd-core";
import { encodeTexts } from "../../description.ts";
import type { Wiring } from "../../wiring.ts";

function workingTree({ parts: { images } }: Wiring): io.WorkingTree {
  return {
    exists: () => images?.workingTree !== undefined,
    async apply(shell, address, size) {
      const { growAndApply } = await import("@dryboot/boot-image/commands");
      return growAndApply(shell, images?.workingTree ?? 0, address, size);
    },
  };
}

function firmwareMenu({ parts: { efi } }: Wiring): io.FirmwareMenu | undefined {
  return (
    efi && {
      bootNext: async (shell) => (await efi()).bootNext(shell),
      entries: async (shell) => (await efi()).entries(shell),
    }
  );
}

function bankOf({ banks }: Panel, controller: string, name: string | undefined) {
  const bank = banks.find((candidate) => candidate.name === name);
  if (bank || name === undefined) return bank;
  throw new InputError(`pin controller ${controller} lists bank "${name}", which is not among the board's \`gpio\``);
}

/** The parts of one power cycle, with U-Boot's drivers for them. */
export function assemble(wiring: Wiring) {
  const { description, clock, info, held } = wiring;
  const { gpio, buttons, leds, pinControllers, watchdogs, extensions } = encodeTexts(description);
  const panel = new Panel({ gpio, buttons, leds }, held);
  const ledDrivers = panel.leds.map((led, i) => new io.LedDriver(led, clock, leds?.[i]));
  const controllers = pinControllers?.map((spec) => ({ ...spec, bank: bankOf(panel, spec.name, spec.bank) }));
  let drivers: io.WatchdogDriver[] | undefined;
  const watchdogDrivers = (shell: Shell) =>
    (drivers ??= (watchdogs ?? []).map((options) => new io.WatchdogDriver(shell, options)));

  return {
    panel,
    startWatchdogs(shell: Shell): void {
      for (const driver of watchdogDrivers(shell)) driver.autostart();
    },
    runButtonCommands: (shell: Shell) => io.runButtonCommands(shell, panel.buttons),
    showMenu: (shell: Shell, seconds: number) => io.showBootMenu(shell, seconds, firmwareMenu(wiring)),
    commands: (): Command[] =>
      [
        io.bootmenuCommand(firmwareMenu(wiring)),
        io.conitrace,
        ...io.exceptionCommands(info.architecture),
        gpio && io.gpioCommand(panel.banks),
        buttons && io.buttonCommand(panel.buttons),
        leds && io.ledCommand(ledDrivers),
        controllers && io.pinmuxCommand(controllers),
        watchdogs && io.wdtCommand(watchdogDrivers),
        extensions && io.extensionCommand(extensions, workingTree(wiring)),
      ].filter((command) => command !== undefined),
  };
}
