import { encodeTree } from "@dryboot/boot-image";
import { folderOf } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { boardFrom, expectTranscript, run } from "../../../test/console.ts";

const overlay = (path: string, name: string) =>
  encodeTree({ "fragment@0": { "target-path": path, __overlay__: { [name]: { status: "okay" } } } });

const board = (files = {}, uboot = undefined) =>
  boardFrom("sandbox", "", {
    uboot,
    hostFolder: folderOf({
      base: encodeTree({ soc: {} }),
      "overlay0.dtbo": overlay("/soc", "lcd"),
      "overlay1.dtbo": overlay("/soc", "can"),
      ...files,
    }),
    variables: {
      loadfdt: "load hostfs - c00000 base; fdt addr c00000",
      extension_overlay_addr: "0x880000",
      extension_overlay_cmd: "load hostfs - ${extension_overlay_addr} ${extension_overlay_name}",
    },
  });

test("boards are listed once they have been scanned", () =>
  expectTranscript(
    boardFrom("sandbox", "extensions: [{ name: Relay cape, owner: Acme, version: A2, overlay: relay.dtbo, other: x }]"),
    `
    => extension list
    No extension registered - Please run "extension scan"
    => extension scan
    Found 1 extension board(s).
    => extension list
    Extension 0: Relay cape
    \tManufacturer: \t\tAcme
    \tVersion: \t\tA2
    \tDevicetree overlay: \trelay.dtbo
    \tOther information: \tx`,
  ));

test.each([
  ["0", ["lcd"]],
  ["1", ["can"]],
  ["all", ["can", "lcd"]],
])("`extension apply %s` adds %j to the working tree", async (which, nodes) => {
  const { console } = await run(board(), `run loadfdt; extension scan; extension apply ${which} && fdt list /soc`);
  expect([...console.matchAll(/\t(\w+) \{/g)].map(([, name]) => name).sort()).toEqual(nodes);
});

test.each([
  ["extension apply 2", {}, "Wrong extension number\n"],
  ["setenv extension_overlay_cmd; extension apply 0", {}, "Environment extension_overlay_cmd is missing\n"],
  ["setenv extension_overlay_addr; extension apply 0", {}, "Environment extension_overlay_addr is missing\n"],
  ["extension apply all", { "overlay1.dtbo": new Uint8Array(99) }, "FDT_ERR_BADMAGIC\nInvalid overlay devicetree\n"],
  ["extension apply all", { "overlay0.dtbo": overlay("/bus", "lcd") }, "with -@\nFailed to apply overlay\n"],
])("`%s` fails with its cause", async (script, files, ending) => {
  const report = await run(board(files), `run loadfdt; extension scan; ${script}`);
  expect([report.status, report.console.slice(-ending.length)]).toEqual([1, ending]);
});

test("with no working tree, today's U-Boot also ends the script", async () => {
  const script = "extension scan; extension apply 0; echo went on";
  expect((await run(board(), script)).console).not.toContain("went on");
  expect((await run(board({}, "2023.01"), script)).console).toContain('"fdt addr <address>" command.\nwent on');
});
