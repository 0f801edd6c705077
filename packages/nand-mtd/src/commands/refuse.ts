import { FAILURE, type Shell, type Status } from "@dryboot/ucmd-core";

/** Prints U-Boot's complaint in place of a result. An empty one is a silent failure. */
export function complain(shell: Shell, complaint: string): undefined {
  if (complaint) shell.print(`${complaint}\n`);
  return undefined;
}

export const refuse = (shell: Shell, complaint: string, status: Status = FAILURE): Status =>
  complain(shell, complaint) ?? status;
