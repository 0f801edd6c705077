import {
  type Command,
  parseWhole,
  type Shell,
  type Status,
  USAGE,
  type Volume,
  type Volumes,
} from "@dryboot/ucmd-core";
import { type BootConfig, type ImageContext, worded } from "../context.ts";
import { attempt, refuse } from "../refusal.ts";
import { bootMenu, fetchMenu } from "./index.ts";
import { requireVariable } from "./label.ts";

/** Loads a file from a disk, and returns its size. */
export function loadFrom(shell: Shell, volume: Volume, path: string, address: number): number | undefined {
  const file = volume.open(path);
  if (file) shell.memory.loadFile(address, file, file.name ?? path);
  return file?.size;
}

/** What a file system's reader says of a file that is not there. */
function missingLine(shell: Shell, { type }: Volume, path: string): string {
  if (type === "ext4") return `** File not found ${path} **\n`;
  const line = `** Unable to read file ${path} **\n`;
  return type === "fat" ? worded(shell, "", line) : line;
}

async function sysboot(
  shell: Shell,
  config: BootConfig,
  volumes: Volumes | undefined,
  words: readonly string[],
): Promise<Status> {
  const prompt = words[0]?.includes("-p") ?? false;
  const [interfaceName = "", devicePart = "", kind, place, name] = words.slice(prompt ? 1 : 0);
  if (kind === undefined) return USAGE;
  const addressText = place ?? requireVariable(shell, "pxefile_addr_r") ?? refuse("");
  const bootfile =
    name ?? shell.env.get("bootfile") ?? refuse("Specify a filename or set the ${bootfile} environment variable\n");
  shell.env.set("bootfile", bootfile);
  const type = ["ext2", "fat", "any"].find((known) => kind.includes(known)) ?? refuse(`Invalid filesystem: ${kind}\n`);
  const address = parseWhole(addressText, 16) ?? refuse(`Invalid pxefile address: ${addressText}\n`);
  const files = {
    bootfile,
    absolutePaths: true,
    async load(path: string, to: number) {
      const volume = await volumes?.open(shell, interfaceName, devicePart);
      if (!volume || (type !== "any" && volume.type !== type.replace("2", "4"))) return undefined;
      const size = loadFrom(shell, volume, path, to);
      if (size === undefined) shell.print(missingLine(shell, volume, path));
      return size;
    },
  };
  if (!(await fetchMenu(shell, files, bootfile, address))) refuse("Error reading config file\n");
  return bootMenu(shell, files, address, { forcePrompt: prompt, config });
}

export const sysbootCommand = ({ config }: ImageContext, volumes: Volumes | undefined): Command => ({
  name: "sysboot",
  maxArgs: 7,
  repeatable: true,
  usage: "boot from an extlinux.conf on a disk",
  help: "[-p] interface device[:partition] ext2|fat|any [address [file]]\n    -p always shows the menu; the defaults are $pxefile_addr_r and $bootfile",
  run: (shell, argv) => attempt(shell, () => sysboot(shell, config, volumes, argv.slice(1))),
});
