import { crc32, fromByteString } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { bench, gzip, initrd, overlayOn, tree } from "../../test/bench.ts";
import { encodeKernelImage, encodeLegacyImage, encodeScriptImage, encodeTree, readLegacyHeader } from "../index.ts";

// Small samples, so that most edits fall on structure and not on payload.
const kernel = encodeKernelImage(new Uint8Array(64).fill(1));
const part = (type: string, data: Uint8Array, more = {}) => ({
  data,
  type,
  arch: "arm64",
  os: "linux",
  compression: "none",
  ...more,
});
const fit = encodeTree({
  description: "sample",
  timestamp: 1,
  images: {
    default: "script",
    kernel: part("kernel", gzip(kernel), { compression: "gzip", load: 0x40_0000, entry: 0x40_0000 }),
    initrd: part("ramdisk", initrd.subarray(0, 16), { hash: { algo: "crc32", value: 1 } }),
    tree: part("flat_dt", tree, { load: 0x100_0000 }),
    uart: part("flat_dt", overlayOn("uart")),
    script: part("script", fromByteString("echo hi")),
  },
  configurations: { default: "a", a: { kernel: "kernel", ramdisk: "initrd", fdt: ["tree", "uart"] } },
});
const uImages = [
  encodeLegacyImage(gzip(kernel), { arch: "arm64", compression: "gzip", load: 0x40_0000 }),
  encodeLegacyImage([kernel, initrd.subarray(0, 16), tree], { arch: "arm64", type: "multi", load: 0x40_0000 }),
  encodeScriptImage("echo hi"),
];
const menu = fromByteString(`menu title Boot
timeout 10
default b
include /more.conf
label a
  localboot 0
label b
  kernel /Image
  initrd /initrd
  fdt /tree
  fdtoverlays /uart
  ipappend 3
  append root=\${root} quiet
`);

/** Runs each line on a board of its own. Whatever the bytes, U-Boot's answer is a status or a halt, never an exception. */
async function runAll(lines: readonly string[], sample: Uint8Array) {
  const disk = {
    "/menu": sample,
    "/more.conf": fromByteString("label c\nkernel /gone\n"),
    "/Image": kernel,
    "/initrd": initrd,
    "/tree": tree,
    "/uart": overlayOn("uart"),
  };
  const endings = [];
  for (const line of lines) {
    const session = bench({ sample, kernel, tree, uart: overlayOn("uart") }, { disk });
    await session.run(`setenv verify n; get 3000000 sample; ${line}`);
    endings.push(session.ending?.outcome);
  }
  return endings;
}

const TREE_LINES = [
  "fdt addr 3000000; fdt header; fdt print; fdt rsvmem print; fdt get value v /uart phandle; fdt get name n / 1",
  "fdt addr 3000000; fdt resize; fdt mknode / a; fdt set /a b <1>; fdt rm /uart; fdt chosen 1 2; fdt move 3000000 4000000",
  "fdt addr 3000000; fdt resize 100; get 2000000 uart; fdt apply 2000000",
  "get 2000000 tree; fdt addr 2000000; fdt resize 100; fdt apply 3000000",
  "get 400000 kernel; booti 400000 - 3000000",
];
const IMAGE_LINES = [
  "iminfo 3000000; imxtract 3000000 kernel 5000000; imxtract 3000000 1 5000000; source 3000000",
  "fdt addr 3000000; fdt checksign; get 400000 kernel; get 1000000 tree; booti 400000 3000000 1000000",
  "bootm 3000000",
];
const MENU_LINES = [
  "setenv kernel_addr_r 400000; setenv fdt_addr_r 1000000; setenv ramdisk_addr_r 2000000; setenv fdtoverlay_addr_r 1800000; sysboot mmc 0:1 any 100000 /menu",
];

/** Gives a damaged header a right CRC, so that what lies behind that check is reached. */
function resealed(bytes: Uint8Array): Uint8Array {
  const header = readLegacyHeader(bytes);
  if (header) new DataView(bytes.buffer).setUint32(4, crc32(bytes.slice(0, 64).fill(0, 4, 8)));
  return bytes;
}

test("the samples boot while they are whole", async () => {
  expect((await runAll(TREE_LINES, tree)).at(-1)).toBe("handoff");
  expect((await runAll(IMAGE_LINES, fit)).at(-1)).toBe("handoff");
  expect((await runAll(IMAGE_LINES, uImages[1])).at(-1)).toBe("handoff");
  expect(await runAll(MENU_LINES, menu)).toEqual(["handoff"]);
});

const options = { runs: 50, refusals: [] };

test("fuzz: device trees and overlays", () =>
  fuzz([tree, overlayOn("uart")], (bytes) => runAll(TREE_LINES, bytes), options));
test("fuzz: FITs", () => fuzz([fit], (bytes) => runAll(IMAGE_LINES, bytes), options));
test("fuzz: uImages", () => fuzz(uImages, (bytes) => runAll(IMAGE_LINES, resealed(bytes)), options));
test("fuzz: extlinux.conf", () => fuzz([menu], (bytes) => runAll(MENU_LINES, bytes), options));
