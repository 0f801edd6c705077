import { type ByteSource, hex, sliceOf } from "@dryboot/bytes";
import { SECTOR } from "@dryboot/disk-fs";
import type { Card } from "@dryboot/mmc";
import type { MtdDevice } from "@dryboot/nand-mtd";
import type { SpiDevice } from "@dryboot/nor-flash";
import { type ArmadaChip, bootImageFault, FORMATS } from "../format/image.ts";

/** A device as the boot ROM sees it. */
export interface BootMedium {
  readonly device: "spi" | "nand" | "mmc";
  readonly bytes: ByteSource;
  /** The offsets at which it looks for a header, in order. */
  readonly places: readonly number[];
}

/** The blocks at which `bubt` starts an image. An SD card keeps block 0 for its MBR. */
export const FIRST_BLOCK = { bootArea: 0, sd: 1, userArea: 4096 } as const;
const BLOCK_AFTER_GPT = 34;

const SPI_READ = 0x03;
/** What three address bytes reach. It also bounds the work that a damaged header can cause. */
const LARGEST_IMAGE = 16 << 20;
const LEAST_IMAGE = 64;

export function spiMedium(chip: SpiDevice, size: number): BootMedium {
  const readInto = (offset: number, target: Uint8Array) =>
    chip.transfer(Uint8Array.of(SPI_READ, offset >> 16, offset >> 8, offset), target);
  return { device: "spi", bytes: { size, readInto }, places: [0] };
}

export function nandMedium(nand: MtdDevice): BootMedium {
  return { device: "nand", bytes: { size: nand.size, readInto: nand.read.bind(nand) }, places: [0] };
}

/** An eMMC gives the hardware partition that is enabled for boot, or else its user area. */
export function cardMedium(card: Card): BootMedium {
  const area = card.bootArea ?? 0;
  const blocks = card.type === "sd" ? [FIRST_BLOCK.sd, BLOCK_AFTER_GPT] : [FIRST_BLOCK.bootArea];
  const places = [...blocks, FIRST_BLOCK.userArea].map((block) => block * SECTOR);
  return { device: "mmc", bytes: sliceOf(card.storageOf(area), 0, card.sizeOf(area)), places };
}

/** What the boot ROM finds. It takes the first header, and tries no other if that image is damaged. */
export function findBootImage(
  chip: ArmadaChip,
  { device, bytes, places }: BootMedium,
): { readonly offset: number } | { readonly fault: string } {
  for (const offset of places.filter((place) => place + LEAST_IMAGE <= bytes.size)) {
    const image = sliceOf(bytes, offset, Math.min(LARGEST_IMAGE, bytes.size - offset));
    if (!FORMATS[chip].hasHeader(image)) continue;
    const fault = bootImageFault(chip, image, device);
    return fault === undefined ? { offset } : { fault: `the image at 0x${hex(offset)} is refused: ${fault}` };
  }
  return { fault: `there is no header at ${places.map((place) => `0x${hex(place)}`).join(" or ")}` };
}
