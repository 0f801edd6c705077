import { type Command, SUCCESS } from "@dryboot/ucmd-core";
import type { EpicDriver } from "../driver/driver.ts";
import { openPicNumber, sources } from "../model/sources.ts";

const row = (...cells: (string | number)[]) =>
  `${cells.map((cell, i) => `${cell}`.padEnd([5, 9, 8, 10, 8, 13][i] ?? 0)).join("")}\n`;

export function epicCommands(driver: EpicDriver): Command[] {
  return [
    {
      name: "irqinfo",
      maxArgs: 1,
      repeatable: true,
      usage: "list interrupts",
      help: "\n    each source that is unmasked or has had a handler; Nr is its OpenPIC number",
      run(shell) {
        shell.print(
          `Interrupt-Information:\n${row("Nr", "Source", "Vector", "Priority", "State", "Routine", "Count")}`,
        );
        for (const { name, register } of sources) {
          const { M, A, VECTOR, PRIORITY } = driver.registers.get(register);
          const handled = driver.registrations.find(({ source }) => source === name);
          if (M && !handled) continue;
          const state = A ? "active" : M ? "masked" : "idle";
          shell.print(
            row(openPicNumber(name) ?? "-", name, VECTOR, PRIORITY, state, handled?.name ?? "-", handled?.count ?? 0),
          );
        }
        return SUCCESS;
      },
    },
  ];
}
