import { encodeKernelImage, encodeTree } from "@dryboot/boot-image";
import { Random } from "@dryboot/bytes";
import { hash } from "@dryboot/bytes/hash";

/** The files of one release for an arm64 board. They pass U-Boot's checks, and hold noise where the code would be. */
export function release(
  version: number,
  kernelSize = 192 << 10,
): Record<"Image" | "initrd.img" | "board.dtb" | "image.itb", Uint8Array> {
  const random = new Random(version);
  const kernel = encodeKernelImage(random.bytes(kernelSize - 64));
  const initrd = random.bytes(48 << 10);
  const tree = encodeTree({
    "#address-cells": 2,
    "#size-cells": 2,
    model: `Example board, release ${version}`,
    compatible: "dryboot,example",
    chosen: {},
    "memory@40000000": { device_type: "memory", reg: [0, 0x4000_0000, 0, 0x4000_0000] },
  });
  const part = (type: string, data: Uint8Array, more = {}) => ({
    description: `${type} of release ${version}`,
    data,
    type,
    arch: "arm64",
    compression: "none",
    ...more,
    "hash-1": { algo: "sha256", value: hash("sha256", data) },
  });
  const fit = encodeTree({
    description: `Release ${version}`,
    timestamp: 1_700_000_000 + version,
    "#address-cells": 1,
    images: {
      kernel: part("kernel", kernel, { os: "linux", load: 0x5000_0000, entry: 0x5000_0000 }),
      initrd: part("ramdisk", initrd, { os: "linux" }),
      fdt: part("flat_dt", tree),
    },
    configurations: {
      default: "main",
      main: { description: `Release ${version}`, kernel: "kernel", ramdisk: "initrd", fdt: "fdt" },
    },
  });
  return { Image: kernel, "initrd.img": initrd, "board.dtb": tree, "image.itb": fit };
}
