import { type Shell, type Status, SUCCESS } from "@dryboot/ucmd-core";

/** Prints, and gives back the status to end with. */
export function say(shell: Shell, text: string, status: Status): Status {
  shell.print(text);
  return status;
}

/** Prints a value, or puts it in a variable. */
export function answer(shell: Shell, value: string, variable: string | undefined): Status {
  if (variable === undefined) shell.print(`${value}\n`);
  else shell.env.set(variable, value);
  return SUCCESS;
}
