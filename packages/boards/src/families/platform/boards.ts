import type { BoardDescription } from "../../description.ts";
import { distroEnvironment } from "../images/distro-environment.ts";

const common = { reserved: 64 << 20, bootCount: "environment", efi: true } as const;

const variables = (board: string, arch: string, cpu: string) => ({
  arch,
  baudrate: "115200",
  board,
  board_name: board,
  bootdelay: "2",
  cpu,
});

const genericRiscv64: BoardDescription = {
  ...common,
  name: "generic-riscv64",
  about: "A 64-bit RISC-V board above OpenSBI that boots as distributions expect",
  architecture: "riscv64",
  ram: [{ base: 0x8000_0000, size: 0x8000_0000 }],
  loadAddress: 0x8020_0000,
  boot: { controlTree: { model: "Generic RISC-V board", compatible: ["dryboot,generic-riscv64"] } },
  sbi: {
    version: "1.0",
    implementation: 1,
    implementationVersion: 0x1_0001,
    extensions: ["legacy", "time", "ipi", "rfence", "hsm", "srst", "pmu"],
  },
  environment: {
    defaults: {
      ...variables("generic-riscv64", "riscv", "generic"),
      loadaddr: "0x80200000",
      kernel_addr_r: "0x84000000",
      kernel_comp_addr_r: "0x88000000",
      kernel_comp_size: "0x4000000",
      fdt_addr_r: "0x8c000000",
      scriptaddr: "0x8c100000",
      pxefile_addr_r: "0x8c200000",
      ramdisk_addr_r: "0x8c300000",
      ...distroEnvironment("efi/boot/bootriscv64.efi"),
    },
  },
};

const genericX86: BoardDescription = {
  ...common,
  name: "generic-x86",
  about: "A PC under QEMU, with 32-bit U-Boot as coreboot's payload",
  architecture: "x86",
  ram: [{ base: 0, size: 0x4000_0000 }],
  loadAddress: 0x200_0000,
  boot: { controlTree: { model: "Generic PC", compatible: ["dryboot,generic-x86"] } },
  cpus: 2,
  acpi: {
    pciConfig: 0xe000_0000,
    hpet: 0xfed0_0000,
    serial: 0x3f8,
    devices: [{ name: "COM1", hid: "PNP0501", uid: 1 }],
  },
  coreboot: { version: "4.22", vendor: "dryboot", part: "generic-x86", cpuKhz: 2_000_000, serial: 0x3f8 },
  fwCfg: {},
  environment: {
    defaults: {
      ...variables("generic-x86", "x86", "coreboot"),
      loadaddr: "0x2000000",
      kernel_addr_r: "0x1000000",
      // A kernel unpacks itself at 16 MiB, and a distribution's reaches past 64 MiB.
      scriptaddr: "0xf000000",
      pxefile_addr_r: "0xf100000",
      fdt_addr_r: "0xf200000",
      ramdisk_addr_r: "0x10000000",
      ramdiskaddr: "0x10000000",
      ...distroEnvironment("efi/boot/bootia32.efi"),
    },
  },
};

export const boards: readonly BoardDescription[] = [genericRiscv64, genericX86];

/** This family's keys for built-in boards that are declared elsewhere, by board name. */
export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {
  sandbox: { efi: true, secureElement: {} },
  "generic-arm64": { efi: true },
  "generic-arm": { efi: true },
  armada: { efi: true },
};
