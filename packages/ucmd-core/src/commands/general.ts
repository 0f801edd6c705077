import type { Command } from "../command.ts";
import type { Shell } from "../shell.ts";
import type { Volumes } from "../volume.ts";
import { basicCommands } from "./basic.ts";
import { testCommands } from "./conditions.ts";
import { environmentCommands } from "./env.ts";
import { hashCommands } from "./hash.ts";
import { memoryCommands } from "./memory.ts";
import { setexpr } from "./setexpr.ts";

/** The commands that need no device, for one shell. `volumes` serves `test -e`. */
export function generalCommands(shell: Shell, volumes?: Volumes): Command[] {
  return [
    ...basicCommands,
    ...testCommands(shell, volumes),
    setexpr,
    ...environmentCommands,
    ...memoryCommands(),
    ...hashCommands,
  ];
}
