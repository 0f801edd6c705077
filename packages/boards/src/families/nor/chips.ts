import { formatSize, InputError } from "@dryboot/bytes";
import {
  ParallelNorChip,
  type ParallelNorPart,
  parallelNorParts,
  SpiNorChip,
  type SpiNorPart,
  sizeOfRegions,
  spiNorParts,
} from "@dryboot/nor-flash";
import type { FindPartition } from "@dryboot/nor-flash/commands";
import type { Storage } from "@dryboot/register-bus";
import type { BoardDescription } from "../../description.ts";
import type { Wiring } from "../../wiring.ts";

export type SpiDescription = NonNullable<BoardDescription["spi"]>[number];
export type FlashDescription = NonNullable<BoardDescription["flash"]>[number];

function findPart<Part extends { name: string }>(known: readonly Part[], part: string | Part): Part {
  const found = typeof part === "string" ? known.find(({ name }) => name === part) : part;
  if (!found) throw new InputError(`no NOR part is called "${part}"`);
  return found;
}

export const spiPartOf = ({ part }: SpiDescription): SpiNorPart => findPart(spiNorParts, part);
export const flashPartOf = ({ part }: FlashDescription): ParallelNorPart => findPart(parallelNorParts, part);

/** The array of the chip in a slot: the image that was given, and erased past its end. */
function arrayOf({ host, storage }: Wiring, slot: string, part: string, size: number): Storage {
  return storage(slot, () => {
    const source = host.media?.[slot];
    const refuse = (reason: string) => new InputError(reason, { file: source?.name });
    if (source && !("readInto" in source)) throw refuse(`${slot} takes an image, not a folder`);
    if (source && source.size > size) {
      throw refuse(`${source.size} bytes do not fit ${slot}: the ${part} holds ${size} (${formatSize(size)})`);
    }
    return { size, blank: 0xff, source };
  });
}

export function makeSpiChip(wiring: Wiring, slot: string, description: SpiDescription): SpiNorChip {
  const part = spiPartOf(description);
  const chip = new SpiNorChip({
    part,
    storage: arrayOf(wiring, slot, part.name, part.size),
    status: wiring.storage(`${slot}-status`, () => ({ size: 1 })),
    clock: wiring.clock,
    instant: description.instant,
    report: wiring.report,
  });
  chip.writeProtect.set(description.writeProtect ?? false);
  wiring.keep(slot, chip);
  return chip;
}

/** Makes a parallel chip and places it on the bus. */
export function mapFlashChip(wiring: Wiring, slot: string, description: FlashDescription): ParallelNorChip {
  const part = flashPartOf(description);
  const blocks = part.regions.reduce((total, { count }) => total + count, 0);
  try {
    const chip = new ParallelNorChip({
      part,
      storage: arrayOf(wiring, slot, part.name, sizeOfRegions(part.regions)),
      locks:
        part.locks === "persistent"
          ? wiring.storage(`${slot}-locks`, () => ({ size: blocks, blank: 0xff }))
          : undefined,
      clock: wiring.clock,
      width: description.width,
      byteOrder: wiring.bus.byteOrder,
    });
    wiring.bus.map(description.base, chip);
    wiring.keep(slot, chip);
    return chip;
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`board ${wiring.description.name}: ${error.message}`) : error;
  }
}

export function partitionFinder({ parts: { mtd } }: Wiring): FindPartition | undefined {
  return mtd && ((shell, name) => mtd.findPartition(shell, name, "nor"));
}
