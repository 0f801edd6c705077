export const transferDifferences = {
  "sf-checks-memory": {
    in: ["2026.07"],
    about: "`sf read` and `sf write` refuse a range that is not all free RAM.",
    otherwise: "They use any address.",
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
} as const;
