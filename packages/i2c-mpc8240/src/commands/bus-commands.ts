import { hex } from "@dryboot/bytes";
import { FAILURE, type Handler, parseSigned, type Shell, SUCCESS, type Subcommand, USAGE } from "@dryboot/ucmd-core";
import { type ConsoleBus, EINVAL } from "./console-bus.ts";
import { complain, ENODEV, type Selection, signed, unsigned } from "./selection.ts";

const MAX_OFFSET_BYTES = 4;

const listed = (address: number) => ` ${hex(address, 2).toUpperCase()}`;

function showBus(shell: Shell, { options, active, chips }: ConsoleBus, index: number): void {
  shell.print(`Bus ${index}:\t${options.name}${active ? `  (active ${index})` : ""}\n`);
  for (const { address, name, offsetBytes, flags } of chips) {
    shell.print(`   ${hex(address, 2)}: ${name}, offset len ${hex(offsetBytes)}, flags ${hex(flags)}\n`);
  }
}

export const probe =
  (selection: Selection): Handler =>
  (shell, argv) => {
    const bus = selection.current(shell);
    if (!bus) return FAILURE;
    const only = argv.length === 2 ? Number(BigInt.asIntN(32, parseSigned(argv[1] ?? "", 16))) : -1;
    const { noProbe } = bus.options;
    let status = FAILURE;
    shell.print("Valid chip addresses:");
    for (let address = 0; address < 128; address++) {
      if ((only >= 0 && address !== only) || noProbe?.includes(address) || !bus.probe(shell, address)) continue;
      shell.print(listed(address));
      status = SUCCESS;
    }
    shell.print(noProbe?.length ? `\nExcluded chip addresses:${noProbe.map(listed).join("")}\n` : "\n");
    return status;
  };

/** The sub-commands that choose and set up buses and chips. */
export function busCommands(selection: Selection): Subcommand[] {
  const setting = (name: string, key: "flags" | "offsetBytes", most = Infinity): Subcommand => ({
    name,
    run(shell, [, address, value]) {
      if (address === undefined) return USAGE;
      const chip = selection.reach(shell, { address: unsigned(address), offsetBytes: -1 }, "reading")?.chip;
      if (!chip) return FAILURE;
      if (value === undefined) shell.print(`${hex(chip[key])}\n`);
      else if (unsigned(value) > most) return complain(shell, "reading", EINVAL);
      else chip[key] = unsigned(value);
      return SUCCESS;
    },
  });

  return [
    {
      name: "bus",
      run(shell, [, number]) {
        const index = signed(number, 10);
        const bus = selection.buses[index];
        if (number === undefined) for (const [i, each] of selection.buses.entries()) showBus(shell, each, i);
        else if (bus) showBus(shell, bus.activate(), index);
        else shell.print(`Invalid bus ${index}: err=${ENODEV}\n`);
        return bus ? SUCCESS : FAILURE;
      },
    },
    {
      name: "dev",
      run(shell, [, number]) {
        if (number === undefined) {
          selection.current(shell);
          shell.print(`Current bus is ${selection.index}\n`);
          return SUCCESS;
        }
        const index = signed(number, 10);
        shell.print(`Setting bus to ${index}\n`);
        if (!selection.buses[index]?.activate()) {
          shell.print(`Failure changing bus number (${ENODEV})\n`);
          return FAILURE;
        }
        selection.index = index;
        return SUCCESS;
      },
    },
    {
      name: "speed",
      run(shell, [, hertz]) {
        const bus = selection.current(shell);
        if (!bus) return FAILURE;
        if (hertz !== undefined) bus.hertz = signed(hertz, 10);
        shell.print(
          hertz === undefined ? `Current bus speed=${bus.hertz}\n` : `Setting bus speed to ${bus.hertz} Hz\n`,
        );
        return SUCCESS;
      },
    },
    {
      name: "reset",
      run(shell) {
        const options = selection.current(shell)?.options;
        if (!options) return FAILURE;
        if (!options.emulated && options.adapter.recover?.()) return SUCCESS;
        // U-Boot says this whatever went wrong.
        shell.print("Error: Not supported by the driver\n");
        return FAILURE;
      },
    },
    { name: "probe", run: probe(selection) },
    setting("flags", "flags"),
    setting("olen", "offsetBytes", MAX_OFFSET_BYTES),
  ];
}
