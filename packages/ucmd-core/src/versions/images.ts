export const imageDifferences = {
  "newer-boot-messages": {
    in: ["2026.07"],
    about: "`bootm`, `booti` and `fdt` name load addresses and error numbers in their messages.",
    otherwise: "They use older wording, and `imxtract` cannot unpack zstd.",
  },
  "aligned-trees": {
    in: ["2026.07"],
    about: "A device tree or FIT must be at a multiple of 8.",
    otherwise: "Any address will do.",
  },
  "strict-tree-strings": {
    in: ["2026.07"],
    about: "`fdt` shows a value as text only if it has no empty string, tab or newline.",
    otherwise: "It allows white space and a leading empty string.",
  },
  "fdt-get-any-value": {
    in: ["2026.07"],
    about: "`fdt get` reads any value or one cell of it, and stores addresses and sizes as bare hexadecimal.",
    otherwise: "It reads at most five cells, in the processor's byte order, and puts `0x` before addresses and sizes.",
  },
  "fdt-plain-failures": {
    in: ["2026.07"],
    about: "`fdt rm` and `fdt rsvmem` fail with status 1.",
    otherwise: "They return libfdt's error, which prints the usage or ends the running script.",
  },
  "fdt-move-first": {
    in: ["2026.07"],
    about: "`fdt move` can be the first `fdt` command.",
    otherwise: "It needs `fdt addr` before it.",
  },
  "best-match-falls-back": {
    in: ["2026.07"],
    about: "A U-Boot that matches FIT configurations to its board takes the default when none matches.",
    otherwise: "It refuses the FIT.",
  },
  "bad-kernel-always-resets": {
    in: ["2026.07"],
    about: "`bootm` resets the board when a kernel cannot be unpacked, or lands on its own FIT.",
    otherwise: "If it was given three arguments, it returns to the prompt.",
  },
  "overlay-keeps-phandles": {
    in: ["2026.07"],
    about: "An overlay that labels a node of the base leaves that node's phandle alone.",
    otherwise: "It replaces the phandle, which breaks the base's references to the node.",
  },
  "fit-overlays-on-heap": {
    in: ["2026.07"],
    about: "A FIT's overlays are applied to a copy of its tree.",
    otherwise: "The tree must have a load address outside the FIT.",
  },
  "source-configurations": {
    in: ["2026.07"],
    about: "`source` runs the script of a FIT's configuration, chosen with `#`.",
    otherwise: "It runs only a named image, or the default image.",
  },
  "boot-knows-loads": {
    in: ["2026.07"],
    about: "Booting moves the initrd and tree clear of loaded files, and refuses a kernel in reserved memory.",
    otherwise: "It keeps clear of the kernel and of U-Boot only.",
  },
  "bootm-places-image": {
    in: ["2026.07"],
    about: "`bootm` checks an arm64 kernel's header and moves it as `booti` does, and can unpack a `kernel_noload`.",
    otherwise: "It starts the kernel at its entry point unchecked.",
  },
  "tree-end-checked": {
    in: ["2023.01"],
    about: "`booti` and `bootz` refuse a device tree that ends inside the kernel.",
    otherwise: "They refuse only one that starts there.",
  },
  "tree-shrinks-last": {
    in: ["2026.07"],
    about: "The kernel's tree is cut to size after the initrd is added to it.",
    otherwise: "It is cut first, and given 128 bytes more.",
  },
  "extlinux-kernel-first": {
    in: ["2026.07"],
    about: "A label's kernel is loaded before its initrd, and the two, and the tree, may be one FIT.",
    otherwise: "The initrd is loaded first.",
  },
  "extlinux-prompt": {
    in: ["2026.07"],
    about: "A `prompt` line in extlinux.conf turns the menu on or off.",
    otherwise: "It is ignored.",
  },
} as const;
