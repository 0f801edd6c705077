import { type Command, subcommands } from "@dryboot/ucmd-core";
import { busCommands, probe } from "./bus-commands.ts";
import { ConsoleBus, type ConsoleBusOptions } from "./console-bus.ts";
import { dataCommands } from "./data-commands.ts";
import { type ConsoleEeprom, eepromCommand } from "./eeprom.ts";
import { Selection } from "./selection.ts";

export type { ConsoleBusOptions, ConsoleEeprom };

export interface I2cCommandOptions {
  /** With any, there is an `eeprom` command, and the first is its default. */
  readonly eeproms?: readonly ConsoleEeprom[];
  /** Adds `iprobe`, the old name of `i2c probe`. */
  readonly iprobe?: boolean;
}

const HELP = `bus [bus] - list buses and their chips
i2c dev [bus] - show or choose the current bus
i2c speed [hertz] - show or set its speed
i2c reset - restart its controller and free the bus
i2c probe [chip] - list the addresses that answer
i2c md chip offset[.n] [count] - show bytes; n is how many bytes an offset has
i2c mw chip offset[.n] value [count] - fill bytes
i2c mm chip offset[.n] - edit one offset after another
i2c nm chip offset[.n] - edit one offset
i2c read chip offset[.n] count address - copy to memory
i2c write address chip offset[.n] count [-s] - copy from memory; -s in one transfer
i2c crc32 chip offset[.n] count - checksum bytes
i2c loop chip offset[.n] [count [microseconds]] - read again and again
i2c olen chip [n] - show or set how many bytes an offset has
i2c flags chip [flags] - show or set: 2 reads a byte at a time, 4 writes so`;

export function i2cCommands(buses: readonly ConsoleBusOptions[], options: I2cCommandOptions = {}): Command[] {
  const selection = new Selection(buses.map((bus) => new ConsoleBus(bus)));
  const { eeproms = [], iprobe } = options;
  const table = subcommands([...busCommands(selection), ...dataCommands(selection)]);
  const commands: Command[] = [
    { name: "i2c", maxArgs: 7, repeatable: true, usage: "talk to chips on an I2C bus", help: HELP, ...table },
  ];
  if (eeproms[0]) commands.push(eepromCommand(selection, eeproms[0], eeproms));
  if (iprobe) {
    const usage = "list the I2C addresses that answer";
    commands.push({ name: "iprobe", maxArgs: 1, repeatable: true, usage, help: "", run: probe(selection) });
  }
  return commands;
}
