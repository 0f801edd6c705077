import { hex, readUint } from "@dryboot/bytes";
import { type Command, parseHex, parseWhole, type Shell, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { type Flash, logOf } from "../flash.ts";
import { refuse } from "../refuse.ts";
import type { Range } from "./context.ts";
import { PLAIN_SUFFIXES, readData, suffixOf } from "./transfer.ts";

type Place = Pick<Range, "nand" | "index" | "offset" | "partition">;

const UIMAGE_HEADER_SIZE = 64;

/** Reads a page to learn an image's size, then the image. */
async function loadImage(shell: Shell, typed: string, place: Place, address: number): Promise<Status> {
  const { nand, offset } = place;
  if (!PLAIN_SUFFIXES.includes(suffixOf(typed))) return refuse(shell, `Unknown nand load suffix '${suffixOf(typed)}'`);
  const { describeFit, describeLegacy, imageAt } = await import("@dryboot/boot-image/commands");
  const read = (size: number) =>
    readData({ shell, log: logOf(shell) }, { ...place, size, limit: nand.size }, address).ok;
  shell.print(`\nLoading from ${nand.name}, offset 0x${hex(offset)}\n`);
  if (!read(nand.writeSize)) return refuse(shell, "** Read error");
  const head = imageAt(shell, address);
  if (head.format === "unknown") return refuse(shell, "** Unknown image type");
  const isLegacy = head.format === "legacy";
  shell.print(isLegacy ? describeLegacy(shell, address, head.header) : "Fit image detected...\n");
  // Of a FIT, only the tree is read, so external data stays behind.
  const size = isLegacy ? UIMAGE_HEADER_SIZE + head.header.size : readUint(shell.memory.read(address, 8), 4, 4, "big");
  if (!read(size)) return refuse(shell, "** Read error");
  const whole = imageAt(shell, address);
  if (whole.format === "tree") {
    if (whole.fit.fault(false)) return refuse(shell, "** Bad FIT image format");
    shell.print(describeFit(shell, whole.fit, address));
  }
  shell.loadAddress = address;
  if (!/^[1yYtT]/.test(shell.env.get("autostart") ?? "")) return SUCCESS;
  shell.print(`Automatic boot of image at addr 0x${hex(address, 8).toUpperCase()} ...\n`);
  return shell.call(["bootm"]);
}

export const bootCommand = (flash: Flash): Command => ({
  name: "nboot",
  maxArgs: 4,
  repeatable: true,
  usage: "load a uImage or FIT from NAND",
  help: "[ADDRESS] PARTITION\nnboot [ADDRESS [DEVICE [OFFSET]]]\n    the default device is $bootdevice; boots the image if $autostart is yes",
  async run(shell, [typed = "", ...words]) {
    const { list } = flash;
    const addressOf = (text: string | undefined) =>
      text === undefined ? shell.board.loadAddress : shell.parseAddress(text);
    const name = words[1] ?? words[0];
    await flash.notice(shell);
    const isName = name !== undefined && parseWhole(name, 16) === undefined;
    const found = isName && list.refresh(shell) ? list.find(shell, name) : undefined;
    if (found) {
      const { partition, device } = found;
      const { nand } = device.id.whole;
      if (!nand) return refuse(shell, "Not a NAND device");
      if (words.length > 2) return USAGE;
      return loadImage(
        shell,
        typed,
        { nand, index: device.id.index, offset: partition.offset, partition },
        addressOf(words.at(-2)),
      );
    }
    const [address, device = shell.env.get("bootdevice"), offset] = words;
    if (device === undefined) return refuse(shell, "\n** No boot device **");
    const index = parseHex(device);
    const nand = flash.nands[index];
    if (!nand) return refuse(shell, `\n** Device ${index | 0} not available`);
    return loadImage(shell, typed, { nand, index, offset: parseHex(offset) }, addressOf(address));
  },
});
