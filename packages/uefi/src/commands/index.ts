import { encodeUtf8 } from "@dryboot/bytes";
import type { Command, Shell } from "@dryboot/ucmd-core";
import { ACTIVE } from "../format/load-option.ts";
import { optionAt } from "./boot-manager.ts";
import { bootefiCommand } from "./bootefi.ts";
import { efidebugCommand } from "./efidebug.ts";
import { Firmware } from "./firmware.ts";
import type { EfiMachine } from "./machine.ts";

export type { EfiDisk, EfiMachine, EfiPartition } from "./machine.ts";

/** The EFI loader of one running U-Boot. */
export interface EfiLoader {
  /** `bootefi` and `efidebug`. */
  readonly commands: readonly Command[];
  hasBootOrder(shell: Shell): Promise<boolean>;
  /** Boots BootNext, if it is set. */
  bootNext(shell: Shell): Promise<void>;
  /** The active options of BootOrder, for a menu. */
  entries(shell: Shell): Promise<{ title: string; start(): Promise<unknown> }[]>;
}

export function efiLoader(machine: EfiMachine): EfiLoader {
  let firmware: Firmware | undefined;
  const firmwareOf = (shell: Shell) => {
    firmware ??= new Firmware(shell, machine);
    return firmware.refresh();
  };
  const bootManager = (shell: Shell) => shell.call(["bootefi", "bootmgr"]);
  return {
    commands: [bootefiCommand(firmwareOf), efidebugCommand(firmwareOf)],
    hasBootOrder: async (shell) => (await firmwareOf(shell)).variables.get("BootOrder") !== undefined,
    async bootNext(shell) {
      if ((await firmwareOf(shell)).variables.get("BootNext")) await bootManager(shell);
    },
    async entries(shell) {
      const started = await firmwareOf(shell);
      return (started.variables.numbers("BootOrder") ?? []).flatMap((number) => {
        const option = optionAt(started, number);
        if (typeof option !== "object" || !(option.attributes & ACTIVE)) return [];
        const start = () => {
          started.variables.setNumbers("BootNext", [number], { lasting: false });
          return bootManager(shell);
        };
        return [{ title: encodeUtf8(option.label), start }];
      });
    },
  };
}
