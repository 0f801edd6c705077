import { type Command, FAILURE, type Shell, type Status, SUCCESS } from "@dryboot/ucmd-core";
import { imageRefused, unbootableImage } from "../findings.ts";
import { asReason, bootImageFault, FORMATS } from "../format/image.ts";
import type { BubtBoard, Job } from "./board.ts";
import { DESTINATIONS } from "./destinations.ts";
import { SOURCES } from "./sources.ts";

const DEVICES = ["tftp", "usb", "mmc", "sata", "spi", "nand"] as const;
type Device = (typeof DEVICES)[number];

/** U-Boot returns -ENODEV for a source that it has no driver for, which its shell takes as `exit 17`. */
const NO_SUCH_SOURCE = -19;

function fail(shell: Shell, reason: string): Status {
  shell.print(`Error: ${reason}\n`);
  return FAILURE;
}

const findDevice = (shell: Shell, name: string) =>
  DEVICES.find((device) => device === name && (device !== "sata" || shell.has("bubt-sata")));

function isActive({ shell, board }: Job, device: Device): boolean {
  if (!board[device]) shell.print(`Device "${device}" is inactive\n`);
  return board[device] !== undefined;
}

function verify({ shell, board, address, fileName }: Job, destination: Device): boolean {
  // U-Boot follows the header wherever it points, past the file and past the end of RAM.
  const image = shell.memory.source(address, Number.MAX_SAFE_INTEGER);
  const format = FORMATS[board.chip];
  const damage = format.check(image, { print: (text) => shell.print(text), legacy: !shell.has("bubt-newer-checks") });
  const fault = damage ?? format.checkDevice(image, destination);
  if (fault === undefined) return true;
  shell.print(`${fault}Error: Image ${damage === undefined ? "boot mode" : "header"} verification failed\n`);
  shell.report(imageRefused(`${fileName} is no ${board.chip} image for ${destination}: ${asReason(fault)}`));
  return false;
}

async function burn(job: Job, source: Device, destination: Device): Promise<Status> {
  const { shell, board, address, fileName } = job;
  shell.print(`Burning U-Boot image "${fileName}" from "${source}" to "${destination}"\n`);
  const [read, write] = [SOURCES[source], DESTINATIONS[destination]];
  if (!read) return fail(shell, `Read not supported on device "${source}"`);
  const size = await read(job);
  if (size === 0) return fail(shell, `Failed to read file ${fileName} from ${source}`);
  if (!verify(job, destination)) return FAILURE;
  if (!write || destination === "tftp" || destination === "usb") {
    return fail(shell, `Write not supported on device ${destination}`);
  }
  const fault = bootImageFault(board.chip, shell.memory.source(address, size), destination);
  if (fault) shell.report(unbootableImage(`${fileName} passes bubt, but the boot ROM will refuse it: ${fault}`));
  return (await write(job, size)) ? SUCCESS : FAILURE;
}

export function bubtCommand(board: BubtBoard): Command {
  return {
    name: "bubt",
    maxArgs: 4,
    usage: "check a boot image, and burn it to a boot device",
    help: `[file [destination [source]]]
    file        the default is ${board.defaultFile}
    destination spi, nand, mmc or sata; the default is ${board.bootDevice}
    source      tftp, usb, mmc or sata; the default is tftp`,
    run(shell, [, file = board.defaultFile, to = board.bootDevice, from = "tftp"]) {
      const loadaddr = shell.env.get("loadaddr");
      const address = loadaddr === undefined ? shell.board.loadAddress : shell.parseAddress(loadaddr);
      // As for `tftpboot`, quotes are no part of the name.
      const job = { shell, board, address, fileName: file.replace(/^"?([^"]*).*/s, "$1") };
      const [destination, source] = [findDevice(shell, to), findDevice(shell, from)];
      if (!destination) return fail(shell, `Unknown destination "${to}"`);
      if (!isActive(job, destination)) return FAILURE;
      if (!source) return fail(shell, `Unknown source "${from}"`);
      return isActive(job, source) ? burn(job, source, destination) : NO_SUCH_SOURCE;
    },
  };
}
