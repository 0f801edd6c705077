export const flashDifferences = {
  "newer-nand-messages": {
    in: ["2026.07"],
    about:
      "`nand bad` prints offsets with 0x, and it and `nand erase` name reserved blocks; `nand dump` prints as `md` does and has `.ecc`.",
    otherwise: "`nand bad` prints bare offsets, and `nand dump` prints bare bytes.",
  },
  "newer-flash-commands": {
    in: ["2026.07"],
    about: "There are `nand watch`, `mtd markbad` and `mtd read.benchmark`.",
    otherwise: "They do not exist.",
  },
  "nand-refuses-size-zero": {
    in: ["2026.07"],
    about: "`nand read`, `write` and `erase` fail on a size of 0, without a word.",
    otherwise: "They do nothing, and succeed.",
  },
  "mtd-rest-from-offset": {
    in: ["2026.07"],
    about: "For `mtd` and `ubi`, a partition of size `-` runs from its offset to the end.",
    otherwise: "It is as large as the device less the partitions before it, wherever it starts.",
  },
  "ubi-environment-alternates": {
    in: ["2026.07"],
    about: "With no valid environment in UBI, the first two saves go to different volumes.",
    otherwise: "They both go to the first volume.",
  },
} as const;
