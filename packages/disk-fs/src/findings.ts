import { defineFinding } from "@dryboot/register-bus";

export const diskNotScanned = defineFinding("disk-not-scanned", {
  summary: "A script uses a disk before its controller has been started, so U-Boot does not know of it.",
  fix: "Run `usb start`, `scsi scan` or `nvme scan` first.",
});
export const imagePacked = defineFinding("disk-image-packed", {
  summary: "A disk image is compressed or in a container, so the board sees no partitions in it.",
  fix: "Unpack it to a raw image first, as you would before writing it to a card.",
});
export const partitionPastEnd = defineFinding("partition-past-end", {
  summary: "A partition reaches past the end of its disk.",
  fix: "Check that the image was copied whole, or give the disk its real `size` in the board file.",
});
export const tableDamaged = defineFinding("partition-table-damaged", {
  summary: "A partition table is damaged. U-Boot uses a GPT's backup without saying so.",
  fix: "Check that nothing is written over the first 34 sectors. `gpt repair` rebuilds one copy from the other.",
});
export const tableStale = defineFinding("partition-table-stale", {
  summary: "A GPT was written over an MBR, and U-Boot goes on seeing only the protective partition of type `ee`.",
  fix: "Reset the board before using the new partitions, or run `part set INTERFACE DEV efi`.",
});
export const linkOverwritten = defineFinding("ext-link-overwritten", {
  summary: "`ext4write` to the name of a symbolic link leaves what U-Boot reads as a file, but Linux as a broken link.",
  fix: "Write to the link's target, or to a new name and then point the link at it with `ln`.",
});
export const fileSystemDamaged = defineFinding("file-system-damaged", {
  summary: "A file system's structures point nowhere, or in a circle.",
  fix: "Run fsck on the partition.",
});
export const journalPending = defineFinding("ext-journal-pending", {
  summary: "An ext4 file system was not unmounted. U-Boot reads it without its journal, and so may see old files.",
  fix: "Unmount or freeze the file system, or run e2fsck on it, before U-Boot reads it.",
});
export const extUnsupported = defineFinding("ext-feature-unsupported", {
  summary: "An ext4 file system uses a feature that U-Boot misreads, or will not write to.",
  fix: "Make it without the feature, such as with `mke2fs -O ^metadata_csum`, or use a FAT partition.",
});
export const nearMiss = defineFinding("file-near-miss", {
  summary: "A file was not found, but its name differs only in case or blanks from one that exists, or is a dead link.",
  fix: "Correct the name. A link is followed within its own partition.",
});
export const loadRefused = defineFinding("load-outside-ram", {
  summary: "A file would be loaded outside RAM, or over U-Boot itself, so U-Boot refuses.",
  fix: "Choose an address with room for the whole file; `bdinfo` shows the RAM.",
});
export const environmentNotSaved = defineFinding("env-not-saved", {
  summary: "`saveenv` could not write its file on FAT. U-Boot says OK all the same.",
  fix: "Free some space on the partition, or run fsck on it.",
});
export const gptRewritten = defineFinding("gpt-rewritten", {
  summary:
    "`gpt swap`, `rename`, `transpose` and `set-bootable` write a new table, and lose what U-Boot does not hold.",
  fix: "Check that nothing relies on what is lost, or change the table from Linux.",
});
