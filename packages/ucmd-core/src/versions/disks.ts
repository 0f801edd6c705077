export const diskDifferences = {
  "ext-directories-exist": {
    in: ["2026.07"],
    about: "`test -e` finds a directory on ext4.",
    otherwise: "It finds only regular files there.",
  },
  "ext-plain-listing": {
    in: ["2026.07"],
    about: "`ls` lists ext4 as it lists FAT.",
    otherwise: "It marks entries with `<DIR>` and `<SYM>`, and gives no totals.",
  },
  "fat-type-by-size": {
    in: ["2026.07"],
    about: "FAT12 is told from FAT16 by the number of clusters, and the boot sector is checked.",
    otherwise: "The text in the boot sector decides.",
  },
  "fat-dates-and-aliases": {
    in: ["2026.07"],
    about: "A new FAT file is dated 2000-01-01, and `uboot.env` has the short name `UBOOT.ENV`.",
    otherwise: "It has no date, and the short name is `UBOOT~1.ENV`.",
  },
  "file-editing": {
    in: ["2026.07"],
    about: "There are `rm`, `mkdir`, `mv` and `write`.",
    otherwise: "There are only `fatrm`, `fatmkdir` and `read`.",
  },
  "disk-error-wording": {
    in: ["2026.07"],
    about: "Errors in FAT and ext4 are worded tersely, and unknown ext4 features get a warning.",
    otherwise: "FAT's start with `Error:`, and unknown features pass in silence.",
  },
  "partition-name-gaps": {
    in: ["2026.07"],
    about: "A partition is found by name after an unused entry of the table.",
    otherwise: "The search ends at the first unused entry.",
  },
  "partition-map-wording": {
    in: ["2026.07"],
    about: "`part list` says `mmc device` and `EFI System Partition`.",
    otherwise: "It says `MMC device` and `system`.",
  },
  "part-names-and-uuids": {
    in: ["2026.07"],
    about: "There are `part name` and `part set`, and `part start` takes a partition's UUID.",
    otherwise: "There are neither, and it takes a number or a name.",
  },
  "partition-kind-sticks": {
    in: ["2026.07"],
    about: "A disk that had an MBR is still read as one after a GPT is written to it, until a reset.",
    otherwise: "Its table is looked at anew.",
  },
  "gpt-extras": {
    in: ["2026.07"],
    about: "There are `gpt transpose` and `gpt set-bootable`, and `gpt swap` keeps types and boot flags.",
    otherwise: "There are neither, and `gpt swap` and `gpt rename` make every partition plain data.",
  },
  "usb-scan-wording": {
    in: ["2026.07"],
    about: "`usb start` prints one line for each bus.",
    otherwise: "It also prints `scanning bus`.",
  },
  "ext-write-checks": {
    in: ["2026.07"],
    about: "`ext4write` refuses every feature that it does not know, takes a relative path, and keeps a file's mode.",
    otherwise: "It refuses only `metadata_csum`, and needs an absolute path.",
  },
  "mmc-output": {
    in: ["2026.07"],
    about: "`mmc read`, `write` and `erase` print one line, and `mmc partconf` names the partitions.",
    otherwise: "They print an empty line first, and it gives only numbers.",
  },
  "mmc-names": {
    in: ["2026.07"],
    about: "`mmc erase` and `mmc partconf` take names, and `mmc dev` refuses what is not a number.",
    otherwise: "A word that is not a number counts as 0.",
  },
  "mmc-trim": {
    in: ["2026.07"],
    about: "`mmc erase` on an eMMC erases exactly the blocks given.",
    otherwise: "It erases every erase group that they touch.",
  },
  "mmc-environment": {
    in: ["2026.07"],
    about: "A GPT partition of the type `u-boot-env` holds the environment, and loading says which copy it read.",
    otherwise: "Only the offset or a partition's name counts.",
  },
} as const;
