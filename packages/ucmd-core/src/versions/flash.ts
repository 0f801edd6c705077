export const flashDifferences = {
  "newer-nand-messages": {
    in: ["2026.07"],
    about:
      "`nand bad` prints offsets with 0x and names reserved blocks; `nand dump` prints as `md` does and has `.ecc`.",
    otherwise: "`nand bad` prints bare offsets, and `nand dump` prints bare bytes.",
  },
  "newer-flash-commands": {
    in: ["2026.07"],
    about: "There are `nand watch`, `mtd markbad` and `mtd read.benchmark`.",
    otherwise: "They do not exist.",
  },
  "ubi-environment-alternates": {
    in: ["2026.07"],
    about: "With no valid environment in UBI, the first two saves go to different volumes.",
    otherwise: "They both go to the first volume.",
  },
} as const;
