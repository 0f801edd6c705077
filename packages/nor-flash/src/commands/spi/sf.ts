import { alignUp, formatSize, hex } from "@dryboot/bytes";
import { type Command, FAILURE, parseWhole, type Shell, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { EINVAL } from "../../driver/errors.ts";
import type { SpiFlash } from "../../driver/spi-flash.ts";
import { unalignedErase, writeProtected } from "../../findings.ts";
import type { FindPartition } from "../partitions.ts";
import { selfTest } from "./self-test.ts";
import { probeAt, type SpiSocket } from "./socket.ts";
import { update } from "./update.ts";

interface Context {
  readonly shell: Shell;
  readonly flash: SpiFlash;
  /** The chip's slot, such as `spi0`. */
  readonly slot: string;
  readonly findPartition: FindPartition | undefined;
}

type Action = (context: Context, argv: readonly string[]) => Status | Promise<Status>;

/** The heap that `sf test` takes its two buffers from: the sandbox's. */
const HEAP_SIZE = 96 << 20;

const wholeHex = (text = "") => parseWhole(text, 16);

function fail(shell: Shell, text: string): Status {
  shell.print(text);
  return FAILURE;
}

/** Refuses an offset or a size. */
function badRange(shell: Shell, text = ""): Status {
  shell.print(text);
  return shell.has("sf-checks-sizes") ? FAILURE : USAGE;
}

/** From an offset to the end of the chip, or a partition. */
async function findPlace({ shell, flash, findPartition }: Context, text: string) {
  const offset = wholeHex(text);
  if (offset === undefined) {
    if (!findPartition) shell.print("mtdparts support missing.\n");
    return findPartition?.(shell, text);
  }
  if (offset < flash.part.size) return { index: 0, offset, size: flash.part.size - offset };
  shell.print("Offset exceeds device limit\n");
  return undefined;
}

/** Whether a range may be used. If not, says why. `guarded` is how much of the chip must be unlocked. */
function admits(
  { shell, flash, slot }: Context,
  verb: string,
  offset: number,
  length: number,
  guarded = length,
): boolean {
  if (offset + length > flash.part.size) {
    shell.print(`ERROR: attempting ${verb} past flash size (0x${hex(flash.part.size)})\n`);
    return false;
  }
  if (verb === "read" || flash.isUnlocked(offset, guarded)) return true;
  shell.print("ERROR: flash area is locked\n");
  shell.report(writeProtected(`Part of 0x${hex(offset)}-0x${hex(offset + guarded - 1)} in ${slot} is locked`));
  return false;
}

function printResult(shell: Shell, length: number, offset: number, done: string, error: number): Status {
  shell.print(`SF: ${length} bytes @ 0x${hex(offset)} ${done}: ${error ? `ERROR ${error}` : "OK"}\n`);
  return error ? FAILURE : SUCCESS;
}

const transfer: Action = async (context, [verb = "", addressText, where, lengthText]) => {
  const { shell, flash, slot } = context;
  if (where === undefined || wholeHex(addressText) === undefined) return USAGE;
  const address = shell.parseAddress(addressText);
  const place = await findPlace(context, where);
  if (!place) return badRange(shell);
  const { offset } = place;
  const length = lengthText === undefined ? place.size : wholeHex(lengthText);
  if (length === undefined) return badRange(shell, `'${lengthText}' is not a number\n`);
  if (length > place.size) return badRange(shell, "Size exceeds partition or device limit\n");
  if (length === 0 && shell.has("sf-checks-sizes")) return FAILURE;
  const range = length === flash.part.size ? "whole chip" : `offset 0x${hex(offset)}, size 0x${hex(length)}`;
  shell.print(`device ${place.index} ${range}\n`);
  if (!admits(context, verb, offset, length)) return FAILURE;
  // U-Boot makes this check of a write's source too, but not of an update's.
  if (verb !== "update" && shell.has("sf-checks-memory") && shell.freeAt(address) < length) {
    return fail(shell, "ERROR: trying to overwrite reserved memory...\n");
  }
  if (verb === "read") {
    const data = new Uint8Array(length);
    const error = flash.read(offset, data);
    shell.memory.load(address, data, `${slot} ${wholeHex(where) === undefined ? where : `0x${hex(offset)}`}`);
    return printResult(shell, length, offset, "Read", error);
  }
  shell.memory.use(address, length, `the data for ${slot}`);
  const data = shell.memory.read(address, length);
  if (verb === "update") return update(shell, flash, offset, data);
  return printResult(shell, length, offset, "Written", flash.write(offset, data));
};

const erase: Action = async (context, [, where = "", lengthText]) => {
  const { shell, flash } = context;
  if (lengthText === undefined) return USAGE;
  const place = await findPlace(context, where);
  if (!place) return badRange(shell);
  const given = wholeHex(lengthText.replace(/^\+/, ""));
  if (given === undefined) return USAGE;
  // The size of a partition sets no limit here.
  const length = lengthText.startsWith("+") ? alignUp(given, flash.eraseSize) : given;
  if (length === 0 && shell.has("sf-checks-sizes")) return FAILURE;
  const guarded = shell.has("sf-erase-checks-range") ? length : place.size;
  if (!admits(context, "erase", place.offset, length, guarded)) return FAILURE;
  const error = flash.erase(place.offset, length);
  if (error === -EINVAL) {
    const range = `0x${hex(length)} bytes at 0x${hex(place.offset)}`;
    shell.report(unalignedErase(`${range} are not whole sectors of ${formatSize(flash.eraseSize)}`));
  }
  return printResult(shell, length, place.offset, "Erased", error);
};

const protect: Action = ({ shell, flash }, [, action, startText, lengthText]) => {
  if (lengthText === undefined) return USAGE;
  const [start, length] = [wholeHex(startText), wholeHex(lengthText)];
  if (start === undefined) return fail(shell, "start sector is not a valid number\n");
  if (length === undefined) return fail(shell, "len is not a valid number\n");
  if (action !== "lock" && action !== "unlock") return USAGE;
  return flash.protect(start >>> 0, length >>> 0, action === "lock") ? FAILURE : SUCCESS;
};

const test: Action = ({ shell, flash }, [, offsetText, lengthText]) => {
  const [offset, length] = [wholeHex(offsetText), wholeHex(lengthText)];
  if (offset === undefined || length === undefined) return USAGE;
  if (2 * length > HEAP_SIZE) return fail(shell, `Cannot allocate memory (${length} bytes)\n`);
  return selfTest(shell, flash, offset >>> 0, length) ? SUCCESS : fail(shell, "Test failed\n");
};

const ACTIONS = new Map(Object.entries({ read: transfer, write: transfer, update: transfer, erase, protect, test }));

function parseProbe([place = "0", speed = "0", mode = "0"]: readonly string[]) {
  const numbers = place
    .replace(/^:/, "0:")
    .split(":")
    .map((text) => parseWhole(text, 0));
  const [chipSelect, bus = 0] = numbers.toReversed();
  const valid = numbers.length <= 2 && ![...numbers, parseWhole(speed, 0), wholeHex(mode)].includes(undefined);
  return valid && chipSelect !== undefined ? { bus, chipSelect } : undefined;
}

/** `sf`, for the chips of the slots `spi0` and up. */
export function sfCommand(sockets: readonly SpiSocket[], findPartition?: FindPartition): Command {
  let flash: SpiFlash | undefined;
  return {
    name: "sf",
    maxArgs: 5,
    repeatable: true,
    usage: "read and write SPI NOR flash",
    help: `probe [[bus:]cs] [hz] [mode]           find a chip and select it
sf read address offset|partition [size]   copy from flash to memory
sf write address offset|partition [size]  program flash that is erased
sf update address offset|partition [size] erase and program the sectors that differ
sf erase offset|partition [+]size         erase; + rounds the size up to whole sectors
sf protect lock|unlock offset size        change the chip's block protection
sf test offset size                       erase, write and check a range`,
    complete: (_, argv) => (argv.length === 2 ? ["probe", ...ACTIONS.keys()] : []),
    // Unlike most sub-commands, these cannot be shortened.
    run(shell, [, name, ...rest]) {
      if (name === undefined) return USAGE;
      if (name === "probe") {
        const place = parseProbe(rest);
        if (!place) return USAGE;
        flash = probeAt(shell, sockets, { ...place, bySpeed: rest.length > 1 });
        return flash ? SUCCESS : FAILURE;
      }
      if (!flash) return fail(shell, "No SPI flash selected. Please run `sf probe'\n");
      const slot = `spi${sockets.findIndex((socket) => socket.flash === flash)}`;
      return ACTIONS.get(name)?.({ shell, flash, slot, findPartition }, [name, ...rest]) ?? USAGE;
    },
  };
}
