import { formatSize, hex, isFilledWith } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { endOf, Mtd } from "../driver/mtd.ts";
import type { Partition } from "../driver/mtd-device.ts";
import type { NandDevice } from "../driver/nand/device.ts";
import { combinedImage, noRoomForBadBlocks, partitionSpill, untrimmedUbi } from "../findings.ts";
import { withoutPrefix } from "../format/mtdparts.ts";
import { startsUbiBlock } from "../format/ubi.ts";
import type { Flash } from "./flash.ts";
import { parseDevices, parseIds } from "./partition-text.ts";

// Findings about where an image is put. Nothing here prints, or changes what U-Boot remembers.

interface Extent {
  readonly offset: number;
  readonly size: number;
}

/** The partitions of a device, from the environment or else from the device tree. */
function partitionsOf({ env }: Shell, { table }: Flash, nand: NandDevice): readonly Partition[] {
  const ids = parseIds((env.get("mtdids") ?? "").split(",").find((id) => id.startsWith(`${nand.name}=`)) ?? "", table);
  const lists = withoutPrefix(env.get("mtdparts") ?? "").split(";");
  const parsed = typeof ids === "string" ? [] : lists.map((list) => parseDevices(list, ids));
  const listed = parsed.find((devices) => typeof devices !== "string")?.[0]?.partitions;
  return listed ?? table.devices.find(({ whole }) => whole.device === nand)?.fixed ?? [];
}

const blocksOf = (count: number) => `${count} ${count === 1 ? "block" : "blocks"}`;

function badBlocksIn(nand: NandDevice, { offset, size }: Extent): number {
  let bad = 0;
  for (let at = offset; at < offset + size; at += nand.eraseSize) if (nand.blockState(at) !== "good") bad++;
  return bad;
}

/** Says so if `size` bytes do not fit the good blocks of a partition, or would not once one more is bad. */
export function checkRoom(shell: Shell, nand: NandDevice, partition: Partition, size: number): void {
  const [needed, blocks] = [Math.ceil(size / nand.eraseSize), Math.floor(partition.size / nand.eraseSize)];
  const bad = badBlocksIn(nand, partition);
  // The first block of a chip is guaranteed to be good.
  if (needed > blocks || (partition.offset === 0 && blocks === 1)) return;
  const about = `0x${hex(size)} bytes need ${needed} of the ${blocksOf(blocks)} of ${partition.name}`;
  if (needed > blocks - bad) shell.report(noRoomForBadBlocks(`${about}, but ${bad} ${bad === 1 ? "is" : "are"} bad`));
  else if (needed === blocks) shell.report(noRoomForBadBlocks(`${about}, so they will not fit once one is bad`));
}

function reportCombined(
  shell: Shell,
  nand: NandDevice,
  offset: number,
  second: { name: string; offset: number },
): void {
  const before = second.offset - offset;
  const lands = new Mtd(nand).pieces(offset, before + 1).at(-1)?.offset ?? second.offset;
  const shift = Math.max(0, lands - second.offset);
  const effect = shift
    ? `bad blocks move it by ${formatSize(shift)}, to 0x${hex(lands)}`
    : "a bad block before it would move it";
  shell.report(
    combinedImage(
      `One write at 0x${hex(offset)} also holds ${second.name}, meant for 0x${hex(second.offset)}; ${effect}`,
    ),
  );
}

/** Checks a write at a raw offset against the partitions, which U-Boot does not. */
export function checkRawWrite(shell: Shell, flash: Flash, nand: NandDevice, offset: number, data: Uint8Array): void {
  const partitions = partitionsOf(shell, flash, nand);
  const home = partitions.find((partition) => offset >= partition.offset && offset < partition.offset + partition.size);
  const covered = partitions.find((partition) => partition.offset > offset && partition.offset < offset + data.length);
  const ubiAt = blockStarts(nand, data).find((at) => startsUbiBlock(data.subarray(at)));
  if (ubiAt) {
    reportCombined(shell, nand, offset, { name: "a UBI image", offset: offset + ubiAt });
  } else if (covered) {
    reportCombined(shell, nand, offset, { name: `the start of ${covered.name}`, offset: covered.offset });
  } else if (home) {
    const homeEnd = home.offset + home.size;
    const end = endOf(new Mtd(nand).pieces(offset, data.length), data.length) ?? offset;
    const victim = partitions.find((partition) => partition.offset >= homeEnd && partition.offset < end);
    if (victim) {
      const spilt = formatSize(end - victim.offset);
      shell.report(
        partitionSpill(
          `Bad blocks push the write at 0x${hex(offset)} out of ${home.name} and ${spilt} into ${victim.name}`,
        ),
      );
    } else if (offset === home.offset) {
      checkRoom(shell, nand, home, data.length);
    }
  }
}

function blockStarts({ eraseSize }: NandDevice, data: Uint8Array): number[] {
  return Array.from({ length: Math.ceil(data.length / eraseSize) }, (_, block) => block * eraseSize);
}

/** Says so if a UBI image is about to be written with the empty pages at the end of its blocks. */
export function checkTrimmed(shell: Shell, nand: NandDevice, data: Uint8Array, fix?: string): void {
  const padded = blockStarts(nand, data).filter((at) => {
    const block = data.subarray(at, at + nand.eraseSize);
    return startsUbiBlock(block) && isFilledWith(block.subarray(-nand.writeSize), 0xff);
  });
  if (padded.length === 0) return;
  shell.report(
    untrimmedUbi(
      `A UBI image is written untrimmed: the empty pages that end ${blocksOf(padded.length)} are programmed too`,
      fix,
    ),
  );
}
