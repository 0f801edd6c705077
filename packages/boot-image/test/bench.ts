import { gzipSync } from "node:zlib";
import { fromByteString, hexOfBytes, sourceOf } from "@dryboot/bytes";
import { hash } from "@dryboot/bytes/hash";
import { createSession } from "@dryboot/ucmd-core";
import { imageCommands } from "../src/commands/index.ts";
import { encodeKernelImage, encodeTree } from "../src/index.ts";

export const sha256 = (bytes) => hexOfBytes(hash("sha256", bytes));
export const gzip = (bytes) => new Uint8Array(gzipSync(bytes));

export const body = fromByteString(Array.from({ length: 9000 }, (_, i) => `kernel ${(i * i) % 9973}\n`).join(""));
export const kernel = encodeKernelImage(body, { imageSize: 0x30_0000 });
export const initrd = fromByteString("initrd ".repeat(999));
export const tree = encodeTree({ "#address-cells": 2, uart: { phandle: 1 }, __symbols__: { uart: "/uart" } });

export const overlayOn = (label) =>
  encodeTree({
    fragment: { target: 0xffff_ffff, __overlay__: { status: "okay" } },
    __fixups__: { [label]: "/fragment:target:0" },
  });

const image = (type, data, more = {}) => ({
  ...{ data, type, arch: "arm64", os: "linux", compression: "none", ...more },
  hash: { algo: "sha256", value: hash("sha256", data) },
});

export const fit = encodeTree({
  description: "test",
  timestamp: 1,
  images: {
    kernel: image("kernel", gzip(kernel), { compression: "gzip", load: 0x40_0000, entry: 0x40_0000 }),
    initrd: image("ramdisk", initrd),
    tree: image("flat_dt", tree),
    uart: image("flat_dt", overlayOn("uart")),
  },
  configurations: { default: "a", a: { kernel: "kernel", ramdisk: "initrd", fdt: "tree" }, uart: { fdt: "uart" } },
});

/** A shell with the image commands, and `get ADDRESS NAME` to load one of `files`. `disk` is `mmc 0:1`. */
export function bench(files, { architecture = "arm64", version = "2026.07", disk = {}, commands = [] } = {}) {
  const context = { config: {}, treeFixups: [], beforeHandoff: [] };
  const get = {
    name: "get",
    usage: "load a file",
    run(shell, [, address, name]) {
      shell.memory.load(shell.parseAddress(address), files[name], name);
      shell.env.setHex("filesize", files[name].length);
      return 0;
    },
  };
  const volume = {
    ...{ interface: "mmc", device: 0, partition: 1, bootable: true, type: "ext4" },
    exists: (path) => Object.hasOwn(disk, path),
    open: (path) => disk[path] && { ...sourceOf(disk[path]), name: `mmc 0:1 ${path}` },
  };
  const volumes = { open: async () => volume, scan: async (_, kind) => (kind === "mmc" ? [volume] : []) };
  const session = createSession({
    board: { architecture, version, wordBits: architecture === "arm" ? 32 : 64 },
    commands: [get, ...commands, ...imageCommands({ architecture, volumes, context })],
  });
  return Object.assign(session, { context, codes: () => session.findings.map(({ code }) => code) });
}
