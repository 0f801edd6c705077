export const boardIoDifferences = {
  "lenient-io-names": {
    in: ["2026.07"],
    about: "`button` ignores the case of a label, and `gpio` finds a pin by its line name.",
    otherwise: "A label must match exactly, and line names are unknown.",
  },
  "button-commands": {
    in: ["2026.07"],
    about: "`$button_cmd_N` runs after `preboot` if the button `$button_cmd_N_name` is down.",
    otherwise: "Those variables mean nothing.",
  },
  "wide-pinmux": {
    in: ["2026.07"],
    about: "`pinmux status` pads a pin's function to 90 columns.",
    otherwise: "It pads to 80.",
  },
  "wdt-prints-timeout": {
    in: ["2026.07"],
    about: "`wdt start` prints the timeout that it was given.",
    otherwise: "It prints the board's default timeout, whatever it was given.",
  },
  "extension-checks-tree-first": {
    in: ["2026.07"],
    about: "`extension apply` ends the script if there is no working tree, and `all` succeeds with no boards.",
    otherwise: "It fails in both cases, and the script goes on.",
  },
  "more-exceptions": {
    in: ["2026.07"],
    about: "`exception` knows `compressed`, `ialign16` and `rdcycle` on RISC-V.",
    otherwise: "It lacks them.",
  },
  "bootmenu-shortcuts": {
    in: ["2026.07"],
    about: "`bootmenu` numbers its entries, takes their keys as shortcuts, and ends in `0. Exit`.",
    otherwise: "It takes only the cursor keys, and ends in `U-Boot console`.",
  },
} as const;
