/** One of the four things that an image says about itself. A uImage holds the number, and a FIT the name. */
class Kinds {
  readonly #rows: readonly Row[];
  readonly #unknown: string;

  constructor(unknown: string, rows: readonly Row[]) {
    this.#unknown = unknown;
    this.#rows = rows;
  }

  /** A number that has no name here stands for itself. */
  nameOf(id: number): string {
    return this.#rows.find((row) => row[0] === id)?.[1] ?? String(id);
  }

  idOf(name: string): number | undefined {
    return /^\d+$/.test(name) ? Number(name) : this.#rows.find((row) => row[1] === name)?.[0];
  }

  /** What U-Boot prints for it. */
  titleOf(name: string | undefined): string {
    const id = this.idOf(name ?? "");
    return this.#rows.find((row) => row[0] === id)?.[2] ?? this.#unknown;
  }
}

type Row = readonly [id: number, name: string, title: string];

export const systems = new Kinds("Unknown OS", [
  [0, "invalid", "Invalid OS"],
  [2, "netbsd", "NetBSD"],
  [5, "linux", "Linux"],
  [14, "vxworks", "VxWorks"],
  [16, "qnx", "QNX"],
  [17, "u-boot", "U-Boot"],
  [18, "rtems", "RTEMS"],
  [22, "ose", "Enea OSE"],
  [23, "plan9", "Plan 9"],
  [24, "openrtos", "OpenRTOS"],
  [25, "arm-trusted-firmware", "ARM Trusted Firmware"],
  [26, "tee", "Trusted Execution Environment"],
  [27, "opensbi", "RISC-V OpenSBI"],
  [28, "efi", "EFI Firmware"],
  [29, "elf", "ELF Image"],
]);

export const processors = new Kinds("Unknown Architecture", [
  [0, "invalid", "Invalid ARCH"],
  [1, "alpha", "Alpha"],
  [2, "arm", "ARM"],
  [3, "x86", "Intel x86"],
  [4, "ia64", "IA64"],
  [5, "mips", "MIPS"],
  [6, "mips64", "MIPS 64 Bit"],
  [7, "powerpc", "PowerPC"],
  [7, "ppc", "PowerPC"],
  [8, "s390", "IBM S390"],
  [9, "sh", "SuperH"],
  [10, "sparc", "SPARC"],
  [11, "sparc64", "SPARC 64 Bit"],
  [12, "m68k", "M68K"],
  [14, "microblaze", "MicroBlaze"],
  [15, "nios2", "NIOS II"],
  [16, "blackfin", "Blackfin"],
  [17, "avr32", "AVR32"],
  [19, "sandbox", "Sandbox"],
  [20, "nds32", "NDS32"],
  [21, "or1k", "OpenRISC 1000"],
  [22, "arm64", "AArch64"],
  [23, "arc", "ARC"],
  [24, "x86_64", "AMD x86_64"],
  [25, "xtensa", "Xtensa"],
  [26, "riscv", "RISC-V"],
]);

/** Boot ROMs' formats are left out: they have headers of their own, and U-Boot's console never meets them. */
export const imageTypes = new Kinds("Unknown Image", [
  [0, "invalid", "Invalid Image"],
  [1, "standalone", "Standalone Program"],
  [2, "kernel", "Kernel Image"],
  [3, "ramdisk", "RAMDisk Image"],
  [4, "multi", "Multi-File Image"],
  [5, "firmware", "Firmware"],
  [6, "script", "Script"],
  [7, "filesystem", "Filesystem Image"],
  [8, "flat_dt", "Flat Device Tree"],
  [14, "kernel_noload", "Kernel Image (no loading done)"],
  [20, "x86_setup", "x86 setup.bin"],
  [29, "fpga", "FPGA Image"],
  [31, "tee", "Trusted Execution Environment Image"],
  [32, "firmware_ivt", "Firmware with HABv4 IVT"],
  [33, "pmmc", "TI Power Management Micro-Controller Firmware"],
  [39, "copro", "Coprocessor Image"],
  [42, "fdt_legacy", "legacy Image with Flat Device Tree "],
  [45, "tfa-bl31", "TFA BL31 Image"],
]);

export const compressions = new Kinds("Unknown Compression", [
  [0, "none", "uncompressed"],
  [1, "gzip", "gzip compressed"],
  [2, "bzip2", "bzip2 compressed"],
  [3, "lzma", "lzma compressed"],
  [4, "lzo", "lzo compressed"],
  [5, "lz4", "lz4 compressed"],
  [6, "zstd", "zstd compressed"],
]);
