/** Top to bottom. A package may import from the floors below it. */
const floors = [
  ["boot-check"],
  ["boards"],
  ["mpc824x", "ppc440", "armada"],
  ["i2c-mpc8240", "dma-mpc8240", "epic", "uart-16550", "cpu-603e"],
  ["nand-mtd", "nor-flash", "mmc"],
  ["disk-fs", "uefi"],
  ["boot-image", "file-transfer"],
  ["ramoops-pstore", "ftrace-proftool"],
  ["board-io", "platform-firmware"],
  ["ucmd-core"],
  ["register-bus", "compression"],
  ["bytes", "wasm-emit"],
];

const forbid = (name, from, to) => ({ name, severity: "error", from, to });
const packages = (names) => `^packages/(${names.join("|")})/`;

module.exports = {
  forbidden: [
    ...floors.map((floor, i) =>
      forbid(
        "imports-point-down",
        { path: packages(floor) },
        { path: packages(floors.slice(0, i + 1).flat()), pathNot: "^packages/$1/" },
      ),
    ),
    forbid("every-package-has-a-floor", { path: "^packages/", pathNot: packages(floors.flat()) }, {}),
    forbid("no-app-or-tool-in-a-package", { path: "^packages/" }, { path: "^(apps|tools)/" }),
    forbid("no-node-in-a-package", { path: "^packages/" }, { dependencyTypes: ["core"] }),
    forbid(
      "only-commands-import-the-shell",
      { path: "^packages/", pathNot: "^packages/(boot-check|boards|ucmd-core)/|/src/commands/" },
      { path: "^packages/ucmd-core/" },
    ),
    forbid("no-circles", {}, { circular: true, viaOnly: { dependencyTypesNot: ["type-only"] } }),
    forbid("no-unresolved", {}, { couldNotResolve: true }),
  ],
  options: {
    exclude: "\\.test\\.ts$|^(packages|apps)/[^/]+/(dist|test)/",
    doNotFollow: "node_modules",
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ["exports"],
      conditionNames: ["dryboot-source", "import", "default", "types"],
    },
  },
};
