import { type Command, FAILURE, SUCCESS, USAGE } from "@dryboot/ucmd-core";

/** Home Assistant OS adds this command to its U-Boot, to read cmdline.txt. */
export const fileVariableCommand: Command = {
  name: "fileenv",
  maxArgs: 6,
  usage: "set a variable to the first line of a FAT file",
  help: "interface dev[:part] address file name\n    - the value ends at the first character that does not print",
  async run(shell, [, ...args]) {
    const [, , addressText = "", , name] = args;
    if (name === undefined) return USAGE;
    if ((await shell.call(["fatload", ...args.slice(0, 4)])) !== SUCCESS) return FAILURE;
    const address = shell.parseAddress(addressText);
    const size = shell.env.getHex("filesize") ?? 0;
    const value = size > 0 ? shell.memory.readString(address, size).replace(/[^\x20-\x7e\xa0-\xff].*/s, "") : "";
    // The text is cut where it lies.
    for (const end of [size, value.length]) shell.memory.write(address + end, new Uint8Array(1));
    return shell.env.set(name, value) ? SUCCESS : FAILURE;
  },
};
