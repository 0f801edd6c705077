import { hex } from "@dryboot/bytes";
import { type Command, FAILURE, type Shell, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { nameAt } from "./ram.ts";
import { type Packing, unpack } from "./unpack.ts";

async function run(shell: Shell, format: Packing, args: readonly string[]) {
  if (args.length < (format === "lz4" ? 3 : 2)) return USAGE;
  const [from = 0, to = 0, limit = Infinity] = args.map((text) => shell.parseAddress(text));
  shell.memory.use(from, undefined, "compressed data");
  // U-Boot mixes up lzmadec's sizes: the one that is given limits the input.
  const sizes = format === "lzma" ? { size: args[2] ? limit + 8 : undefined, limit: Infinity } : { limit };
  const { size, error } = await unpack(shell, format, { from, to, ...sizes, source: nameAt(shell, from) });
  if (error && format === "lz4") shell.print(`Uncompressed err :${error.code}\n`);
  if (error) return FAILURE;
  shell.print(`Uncompressed size: ${size} = ${format === "lzma" ? "0X" : "0x"}${hex(size).toUpperCase()}\n`);
  shell.env.setHex("filesize", size);
  return SUCCESS;
}

const command = (name: string, format: Packing, help: string): Command => ({
  name,
  maxArgs: 4,
  repeatable: true,
  usage: `decompress ${format} data in memory`,
  help: `${help}\n    sets $filesize`,
  run: (shell, argv) => run(shell, format, argv.slice(1)),
});

export const unzipCommands: readonly Command[] = [
  command("unzip", "gzip", "from to [most]"),
  command("lzmadec", "lzma", "from to [size]"),
  command("unlz4", "lz4", "from to most"),
];
