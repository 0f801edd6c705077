export const platformDifferences = {
  "efi-media-options": {
    in: ["2026.07"],
    about:
      "The EFI boot manager has an option for each disk, finds `$fdtfile` by itself, and goes first in `bootflow scan`.",
    otherwise: "It tries only the options that were set, with the tree that it is given, and `bootflow` never runs it.",
  },
  "efi-initrd-argument": {
    in: ["2026.07"],
    about: "`bootefi` takes an initrd as `address:size`, and `efidebug boot add` takes a device tree with `-d`.",
    otherwise: "Their second argument is always the tree, and there is no `-d`.",
  },
  "efi-saves-at-start": {
    in: ["2026.07"],
    about: "The first EFI command writes ubootefi.var, if the system partition has none or the disks have changed.",
    otherwise: "It is written only when a variable is set.",
  },
  "newer-efi-messages": {
    in: ["2026.07"],
    about: "The EFI loader is UEFI 2.11 with SMBIOS 3, and its errors do not start with `ERROR:`.",
    otherwise: "It is UEFI 2.10 with SMBIOS 2, and has the older wording.",
  },
  "newer-firmware-listings": {
    in: ["2026.07"],
    about: "`acpi`, `qfw`, `cbsysinfo` and `sbi` print more, and there are `acpi set` and `acpi list -c`.",
    otherwise: "They have the older, narrower listings.",
  },
} as const;
