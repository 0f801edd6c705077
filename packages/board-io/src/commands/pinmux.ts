import { type Command, FAILURE, type Shell, type Status, SUCCESS, subcommands, USAGE } from "@dryboot/ucmd-core";
import type { GpioBank } from "../model/gpio.ts";

export interface PinController {
  readonly name: string;
  readonly driver: string;
  readonly parent?: string;
  /** Each pin's function, as the driver words it. */
  readonly pins?: Readonly<Record<string, string>>;
  /** A bank whose pins it lists too, each with the direction that it has at the time. */
  readonly bank?: GpioBank;
}

type Pin = readonly [name: string, muxing: string];

const pinsOf = ({ pins = {}, bank }: PinController): Pin[] => [
  ...Object.entries(pins),
  ...(bank?.pins ?? []).map((pin): Pin => [pin.name, `gpio ${pin.isOutput ? "output" : "input"} .`]),
];

function show(shell: Shell, pins: readonly Pin[]): Status {
  const width = shell.has("wide-pinmux") ? 90 : 80;
  for (const [name, muxing] of pins) shell.print(`${name.padEnd(10)}: ${muxing.slice(0, width - 1).padEnd(width)}\n`);
  return SUCCESS;
}

const row = (name: string, driver: string, parent: string) =>
  `| ${name.slice(0, 30).padEnd(30)}| ${driver.slice(0, 30).padEnd(30)}| ${parent}\n`;

export function pinmuxCommand(controllers: readonly PinController[]): Command {
  let current: PinController | undefined;

  function list(shell: Shell): Status {
    shell.print(row("Device", "Driver", "Parent"));
    for (const { name, driver, parent = "root_driver" } of controllers) shell.print(row(name, driver, parent));
    return SUCCESS;
  }

  function dev(shell: Shell, [, name]: readonly string[]): Status {
    if (name !== undefined) current = controllers.find((controller) => controller.name === name);
    if (current) return shell.say(`dev: ${current.name}\n`, SUCCESS);
    if (name === undefined) return shell.say("Pin-controller device is not set!\n", USAGE);
    return shell.say(`Can't get the pin-controller: ${name}!\n`, FAILURE);
  }

  function status(shell: Shell, [, wanted]: readonly string[]): Status {
    if (wanted === undefined)
      return current ? show(shell, pinsOf(current)) : shell.say("pin-controller device not selected\n", FAILURE);
    if (wanted !== "-a") {
      const pin = controllers.flatMap(pinsOf).find(([name]) => name === wanted);
      return pin ? show(shell, [pin]) : shell.say(`${wanted} not found\n`, FAILURE);
    }
    for (const controller of controllers) {
      shell.print(`${"-".repeat(26)}\n${controller.name}:\n`);
      show(shell, pinsOf(controller));
    }
    return SUCCESS;
  }

  return {
    name: "pinmux",
    repeatable: true,
    usage: "show what each pin is used for",
    help: `list                 show the pin controllers
pinmux dev [controller]     show or choose the current one
pinmux status [-a | pin]    show its pins, every controller's, or one pin`,
    ...subcommands([
      { name: "list", maxArgs: 1, run: list },
      { name: "dev", maxArgs: 2, run: dev, complete: () => controllers.map(({ name }) => name) },
      { name: "status", maxArgs: 2, run: status },
    ]),
  };
}
