import { type ByteSource, formatSize, hex, InputError, readAt, sourceOf } from "@dryboot/bytes";
import type { Segment } from "@dryboot/cpu-603e";
import { sizeOfRegions } from "@dryboot/nor-flash";
import type { Board } from "../../board.ts";
import { flashPartOf } from "../nor/chips.ts";
import type { FirmwareImage } from "./image.ts";

export interface Placement {
  /** The flash chips that hold part of the image, by slot. */
  readonly media: Record<string, ByteSource>;
  readonly inRam: readonly Segment[];
}

const span = (base: number, size: number) => `0x${hex(base)} to 0x${hex(base + size - 1)}`;
const holds = (area: { base: number; size: number }, { address, size }: Segment) =>
  address >= area.base && address + size <= area.base + area.size;

/** What a chip holds before the image is laid over it: the board's own image for it, and erased past its end. */
function contentsOf({ options }: Board, slot: string, size: number): Uint8Array {
  const given = options.media?.[slot];
  if (given && (!("readInto" in given) || given.size > size)) {
    throw new InputError(`${slot} takes an image of up to ${formatSize(size)}`, { file: given.name });
  }
  const bytes = new Uint8Array(size).fill(0xff);
  if (given) bytes.set(readAt(given));
  return bytes;
}

/** Shares an image out between a board's RAM and its flash. What fits neither is an `InputError`. */
export function placeImage(board: Board, image: FirmwareImage): Placement {
  const { name, ram, flash = [] } = board.description;
  const banks = ram.map((bank) => ({ ...bank, what: "RAM" }));
  const chips = flash.map((chip) => ({ ...chip, size: sizeOfRegions(flashPartOf(chip).regions), what: "flash" }));
  const areas = { rom: chips, uimage: banks, elf: [...banks, ...chips] }[image.kind];
  // What a program keeps zeroed takes no room in flash.
  const stored = (segment: Segment) => ({ ...segment, size: segment.bytes.length });
  const inRam = image.segments.filter((segment) => banks.some((bank) => holds(bank, segment)));
  const others = image.segments.filter((segment) => !inRam.includes(segment));
  const misfit = others.find((segment) => !chips.some((chip) => areas.includes(chip) && holds(chip, stored(segment))));
  if (misfit) {
    const has = areas.map(({ what, base, size }) => `${formatSize(size)} of ${what} at 0x${hex(base)}`).join(", ");
    const what = image.kind === "rom" ? "a ROM image" : "a segment";
    const reason = `${what} of ${formatSize(misfit.size)} (${span(misfit.address, misfit.size)}) is too large for board ${name} or lies outside it`;
    throw new InputError(`${reason}: it has ${has || "no flash"}`, { file: image.name });
  }

  const media: Placement["media"] = {};
  for (const [i, chip] of chips.entries()) {
    const own = others.filter((segment) => holds(chip, stored(segment)));
    if (own.length === 0) continue;
    const contents = contentsOf(board, `flash${i}`, chip.size);
    for (const { address, bytes } of own) contents.set(bytes, address - chip.base);
    media[`flash${i}`] = sourceOf(contents, image.name);
  }
  return { media, inRam };
}
