import type { BoardDescription } from "../description.ts";

export const sandbox: BoardDescription = {
  name: "sandbox",
  about: "U-Boot's sandbox build, with one of each kind of device",
  architecture: "sandbox",
  ram: [{ base: 0, size: 256 << 20 }],
  // Its heap is 96 MiB and its stack 16, and `load` refuses to write over either.
  reserved: 0x749_b000,
  environment: {
    size: 0x2000,
    redundant: true,
    defaults: {
      arch: "sandbox",
      baudrate: "115200",
      board: "sandbox",
      board_name: "sandbox",
      bootdelay: "2",
      bootm_size: "0x10000000",
      cpu: "sandbox",
      fdt_addr_r: "0xc00000",
      kernel_addr_r: "0x1000000",
      loadaddr: "0x0",
      pxefile_addr_r: "0x2000",
      ramdisk_addr_r: "0x2000000",
      scriptaddr: "0x1000",
    },
  },
};
