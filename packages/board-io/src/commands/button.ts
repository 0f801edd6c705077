import { type Command, FAILURE, type Shell, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import type { Button } from "../model/button.ts";

const MAX_BUTTON_COMMANDS = 31;

const isDown = ({ pin, activeLevel }: Button) => pin.line.level === activeLevel;
const stateOf = (button: Button) => (isDown(button) ? "on" : "off");

/** Finds a button. Its driver claims the pin only now, and until then it is listed as inactive. */
function probe(shell: Shell, buttons: readonly Button[], label: string): Button | undefined {
  const fold = (text: string) => (shell.has("lenient-io-names") ? text.toLowerCase() : text);
  const button = buttons.find((candidate) => fold(candidate.label) === fold(label));
  if (button && !button.pin.owner) {
    button.pin.owner = `${button.label}.gpios`;
    button.pin.release();
  }
  return button;
}

export const buttonCommand = (buttons: readonly Button[]): Command => ({
  name: "button",
  maxArgs: 2,
  repeatable: true,
  usage: "read a button",
  help: "label    print on or off; true while it is pressed\nbutton list     show every button",
  complete: () => ["list", ...buttons.map(({ label }) => label)],
  run(shell, [, label]) {
    if (label === undefined) return USAGE;
    if (label.startsWith("list")) {
      for (const button of buttons)
        shell.print(`${button.label.padEnd(15)} ${button.pin.owner ? stateOf(button) : "<inactive>"}\n`);
      return SUCCESS;
    }
    const button = probe(shell, buttons, label);
    shell.print(button ? `${stateOf(button)}\n` : `Button '${label}' not found (err=-19)\n`);
    return button && isDown(button) ? SUCCESS : FAILURE;
  },
});

/** Runs `$button_cmd_N` for the first N whose `$button_cmd_N_name` is held down, as U-Boot does after `preboot`. */
export async function runButtonCommands(shell: Shell, buttons: readonly Button[]): Promise<void> {
  for (let index = 0; index < MAX_BUTTON_COMMANDS; index++) {
    const variable = `button_cmd_${index}`;
    const [label, script] = [shell.env.get(`${variable}_name`), shell.env.get(variable)];
    if (label === undefined) return;
    const button = probe(shell, buttons, label);
    if (!button) return shell.print(`No button labelled '${label}'\n`);
    if (!isDown(button)) continue;
    if (script === undefined) return shell.print(`No command set for button '${label}'\n`);
    shell.print(`BTN '${label}'> ${script}\n`);
    await shell.runVariable(variable, script, { env: true });
    return;
  }
}
