export const transferDifferences = {
  "sf-checks-memory": {
    in: ["2026.07"],
    about: "`sf read` and `sf write` refuse a range that is not all free RAM.",
    otherwise: "They use any address.",
  },
  "sf-checks-sizes": {
    in: ["2026.07"],
    about: "`sf` refuses a size of 0, and gives only the reason for a bad offset or size.",
    otherwise: "A size of 0 succeeds, and the usage follows the reason.",
  },
  "sf-updates-anywhere": {
    in: ["2026.07"],
    about: "`sf update` may start in the middle of a sector.",
    otherwise: "It fails there, unless that sector needs no change.",
  },
  "sf-erase-checks-range": {
    in: ["2026.07"],
    about: "`sf erase` is refused if its range is locked.",
    otherwise: "It is refused if anything from its offset to the end of the chip or partition is.",
  },
  "tftp-checks-blocks": {
    in: ["2026.07"],
    about: "A TFTP load at an address that is not free fails at its first block.",
    otherwise: "It fails before the server is asked.",
  },
  "bootp-long-backoff": {
    in: ["2026.07"],
    about: "Unanswered DHCP broadcasts slow down to one a minute, as `bootpretransmitperiodinit` and `-max` say.",
    otherwise: "They slow down to one in 2 s.",
  },
  "bubt-newer-checks": {
    in: ["2026.07"],
    about: "`bubt` sums all of an Armada 8K image, and reads the data offset of a 38x image as the boot ROM does.",
    otherwise: "It sums only the prolog of an 8K image, and counts the offset of a 38x image for MMC in sectors.",
  },
  "bubt-boot-partition": {
    in: ["2026.07"],
    about: "`bubt` burns the eMMC partition that is enabled for boot, and block 4096 if that is the user area.",
    otherwise: "It burns block 0 of the partition that `mmc dev` last chose.",
  },
  "bubt-sata": {
    in: ["2026.07"],
    about: "`bubt` knows `sata` as a source and a destination.",
    otherwise: "It does not.",
  },
} as const;
