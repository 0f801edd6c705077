import type { BoardDescription } from "../../description.ts";
import { distroEnvironment } from "../images/distro-environment.ts";

/** The addresses and the place of the environment are those of Marvell's Armada 8040 development board. */
const armada: BoardDescription = {
  name: "armada",
  about: "A Marvell Armada 8K, whose boot ROM checks the image that bubt burns",
  architecture: "arm64",
  ram: [{ base: 0, size: 0x8000_0000 }],
  reserved: 64 << 20,
  loadAddress: 0x80_0000,
  console: { maxArgs: 32 },
  armada: { chip: "armada-8k", bootDevice: "spi" },
  spi: [{ part: "w25q128" }],
  nand: [{ size: 256 << 20, pageSize: 2048, oobSize: 64, blockSize: 128 << 10 }],
  mmc: [{ type: "emmc", bootPartition: 1 }, { type: "sd" }],
  usb: [{}],
  scsi: [{}],
  network: { device: "mvpp2-0" },
  usbGadget: true,
  boot: { controlTree: { model: "Armada 8K board", compatible: ["dryboot,armada", "marvell,armada8040"] } },
  environment: {
    size: 0x1_0000,
    overwrite: true,
    store: { type: "spi", offset: 0x3f_0000, sectorSize: 0x1_0000 },
    defaults: {
      ...distroEnvironment("efi/boot/bootaa64.efi"),
      arch: "arm",
      baudrate: "115200",
      board: "mvebu_armada-8k",
      boot_targets: "mmc1 mmc0 usb0 scsi0",
      bootdelay: "2",
      cpu: "armv8",
      fdt_addr_r: "0x6f00000",
      fdtfile: "marvell/armada-8040-db.dtb",
      kernel_addr_r: "0x7000000",
      loadaddr: "0x800000",
      pxefile_addr_r: "0x6e00000",
      ramdisk_addr_r: "0xa000000",
      scriptaddr: "0x6d00000",
      soc: "mvebu",
    },
  },
};

export const boards: readonly BoardDescription[] = [armada];

export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {};
