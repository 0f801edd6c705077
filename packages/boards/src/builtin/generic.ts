import type { BoardDescription } from "../description.ts";
import { distroEnvironment } from "../families/images/distro-environment.ts";

/** The kernel has 124 MiB. The rest lies above the first 128 MiB, in which a zImage unpacks itself. */
const addresses = {
  loadaddr: "0x40200000",
  scriptaddr: "0x40200000",
  pxefile_addr_r: "0x40300000",
  kernel_addr_r: "0x40400000",
  fdt_addr_r: "0x48000000",
  fdtoverlay_addr_r: "0x48400000",
  ramdisk_addr_r: "0x48800000",
};

const variables = (board: string) => ({
  arch: "arm",
  baudrate: "115200",
  board,
  board_name: board,
  bootdelay: "2",
  ...addresses,
});

export const genericArm64: BoardDescription = {
  name: "generic-arm64",
  about: "A 64-bit Arm board that boots as distributions expect",
  architecture: "arm64",
  ram: [{ base: 0x4000_0000, size: 0x8000_0000 }],
  // Scripts for Allwinner chips read the boot device here. Zero says that it was the SD card.
  sram: [{ base: 0x1_0020, size: 0x20 }],
  reserved: 64 << 20,
  loadAddress: 0x4020_0000,
  bootCount: "environment",
  boot: { controlTree: { model: "Generic arm64 board", compatible: ["dryboot,generic-arm64"] } },
  environment: {
    defaults: {
      ...variables("generic-arm64"),
      cpu: "armv8",
      kernel_comp_addr_r: "0x60000000",
      kernel_comp_size: "0x4000000",
      ...distroEnvironment("efi/boot/bootaa64.efi"),
    },
  },
};

export const genericArm: BoardDescription = {
  ...genericArm64,
  name: "generic-arm",
  about: "A 32-bit Arm board that boots as distributions expect",
  architecture: "arm",
  ram: [{ base: 0x4000_0000, size: 0x4000_0000 }],
  sram: [{ base: 0x20, size: 0x20 }],
  boot: { maxKernelSize: 64 << 20, controlTree: { model: "Generic Arm board", compatible: ["dryboot,generic-arm"] } },
  environment: {
    defaults: {
      ...variables("generic-arm"),
      cpu: "armv7",
      // A 32-bit kernel must find its tree and initrd in the low memory that it maps at the start.
      bootm_size: "0x10000000",
      ...distroEnvironment("efi/boot/bootarm.efi"),
    },
  },
};
