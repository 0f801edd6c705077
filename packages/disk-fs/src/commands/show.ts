import { chunksOf, hexDump, readCString } from "@dryboot/bytes";
import { type Command, FAILURE, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { attempt } from "../format/device.ts";
import type { DisksOf } from "./disks.ts";
import { say } from "./replies.ts";

const CHUNK = 0x10000;
/** U-Boot reads the whole file into its heap. This is the sandbox's, and few boards have more. */
const HEAP = 96 << 20;

/** `cat`, which stops at a NUL, or `xxd`. */
export function showCommand(disksOf: DisksOf, name: "cat" | "xxd"): Command {
  return {
    name,
    maxArgs: 4,
    repeatable: true,
    usage: name === "cat" ? "print a text file" : "print a file in hexadecimal",
    help: "interface dev[:part] file",
    run(shell, [, interfaceName = "", text, path]) {
      if (path === undefined) return USAGE;
      const files = disksOf(shell).mount(interfaceName, text)?.files;
      if (!files) return FAILURE;
      const refuse = (reason: string) =>
        say(shell, `${reason}: ifname=${interfaceName} dev=${text} file=${path}\n`, FAILURE);
      if (name === "xxd" && !attempt(shell, () => files.exists(path))) return refuse("File does not exist");
      const size = attempt(shell, () => files.size(path));
      if (size === undefined) return refuse(name === "cat" ? "File does not exist" : "Cannot read file size");
      if (size > HEAP && name === "xxd") return say(shell, "Out of memory\n", FAILURE);
      if (size > HEAP) return refuse(size >= 2 ** 30 ? "File is too large" : "Not enough memory");
      const contents = attempt(shell, () => files.read(path, 0, 0));
      if (!contents && name === "cat" && files.type === "fat") return refuse("File does not exist");
      if (!contents?.complete) return refuse(name === "cat" ? "File-read failed" : "Cannot read file");
      let address = 0;
      for (const chunk of chunksOf(contents, CHUNK)) {
        shell.print(name === "cat" ? readCString(chunk) : hexDump(chunk, { address }));
        if (name === "cat" && chunk.includes(0)) break;
        address += chunk.length;
      }
      return SUCCESS;
    },
  };
}
