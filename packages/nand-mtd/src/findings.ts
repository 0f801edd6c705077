import { defineFinding } from "@dryboot/register-bus";

export const notErased = defineFinding("nand-not-erased", {
  summary: "A write goes to NAND that was not erased. Programming only clears bits, so old and new data mix.",
  fix: "Erase first, with `nand erase.part`, or with `nand erase.spread`, which allows for bad blocks.",
});
export const partialProgramLimit = defineFinding("nand-partial-programs", {
  summary: "A page is programmed more often between erases than the chip allows, which disturbs its other cells.",
  fix: "Write each page once, or erase the block in between.",
});
export const blockLocked = defineFinding("nand-locked", {
  summary: "A write or erase goes to a locked block, which ignores it.",
  fix: "Run `nand unlock` on the range first. Only a power cycle undoes `nand lock tight`.",
});
export const noRoomForBadBlocks = defineFinding("nand-no-spare-blocks", {
  summary: "An image needs every block of its partition, so it cannot fit on a unit where one of them is bad.",
  fix: "Make the partition a few blocks larger than the image, or keep the image in a UBI volume.",
});
export const partitionSpill = defineFinding("nand-partition-spill", {
  summary: "A write at a raw offset skips bad blocks and runs on into the next partition.",
  fix: "Name the partition in place of the offset, so that U-Boot refuses, and leave spare blocks in it.",
});
export const combinedImage = defineFinding("nand-combined-image", {
  summary: "One file covers several partitions. Each bad block shifts the rest of it against the partition table.",
  fix: "Write each partition from its own file, by the partition's name.",
});
export const untrimmedUbi = defineFinding("nand-ubi-untrimmed", {
  summary: "A UBI image is written with its empty pages, which UBIFS takes for erased and will program again.",
  fix: "Use `nand write.trimffs`, or make the image with `mkfs.ubifs --space-fixup`.",
});
export const eccMismatch = defineFinding("nand-ecc-mismatch", {
  summary: "A page is read with another ECC scheme than it was written with.",
  fix: "Give U-Boot, Linux and the programmer the same scheme, or write the partition again with this one.",
});
export const uncorrectable = defineFinding("nand-uncorrectable", {
  summary: "A page has more wrong bits than its ECC corrects.",
  fix: "Look for a cut write or erase, or a write over old data. Erase the block and write it again.",
});
export const ubiHeaderOffset = defineFinding("ubi-header-offset", {
  summary: "A UBI image was made for another sub-page size, page size or header offset than it is attached with.",
  fix: "Make ubinize's -m, -s and -O agree with the flash, or give the offset to `ubi part`.",
});
export const ubiLeftovers = defineFinding("ubi-stale-blocks", {
  summary: "A partition holds blocks of two UBI images, so it cannot be attached.",
  fix: "Erase the whole partition with `nand erase.part` before writing an image, not just the image's size.",
});
export const ubiInterruptedUpdate = defineFinding("ubi-interrupted-update", {
  summary: "A volume's update was begun and not finished, so UBI refuses to read it.",
  fix: "Write the volume again. To survive a power cut, keep two volumes and update the one that is not in use.",
});
export const ubiDamagedVolume = defineFinding("ubi-damaged-volume", {
  summary: "A static volume lacks blocks or fails its CRC. `ubi read` does not check, and returns what is there.",
  fix: "Check that the whole image was written, and nothing over it. Write the volume again.",
});
export const ubifsUnsupported = defineFinding("ubifs-unsupported", {
  summary: "A script mounts UBIFS, which dryboot does not read. A real board may succeed here.",
  fix: "Keep boot files in plain UBI volumes, or stub the ubifs commands with --stub to try the rest of the script.",
});
export const mtdFlipFails = defineFinding("mtd-corrected-read-fails", {
  summary: "`mtd read` stops at a page that took much correcting, although its data is right.",
  fix: "Use `nand read` or a UBI volume, which accept corrected pages, or choose a stronger ECC.",
});
export const mtdOffsetHang = defineFinding("mtd-offset-hang", {
  summary: "`mtd read`, `write` and `dump` take every block past the end for bad, and skip them for ever.",
  fix: "Give an offset inside the device or partition. It counts from the partition's start.",
});
export const noCleanMarkers = defineFinding("nand-no-clean-markers", {
  summary: "With most drivers `nand erase clean` writes no JFFS2 clean markers, although it prints that it does.",
  fix: "Let JFFS2 erase the blocks again at its first mount, or erase them from Linux with `flash_erase -j`.",
});
