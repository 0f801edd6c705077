import { join } from "node:path";
import { sh } from "#testing";

export const GCC = "powerpc-linux-gnu-gcc";

const COMPILE = `${GCC} -O2 -g -mcpu=603e -msoft-float -nostdlib -static -fno-pie -no-pie -ffreestanding`;
const OBJCOPY = "powerpc-linux-gnu-objcopy -O binary -j .text -j .rodata -j .vectors";
const source = (name: string) => join(import.meta.dirname, name);

/** Leaves monitor.elf and its ROM image, monitor.bin. */
export const buildMonitor = (folder: string): string =>
  sh(
    `${COMPILE} -Wl,-N,--build-id=none,-Ttext=0xfff00000 ${source("monitor.c")} -o monitor.elf
    ${OBJCOPY} monitor.elf monitor.bin`,
    folder,
  );

/** Leaves kernel.elf and kernel.bin, which is loaded at 0x500. */
export const buildKernel = (folder: string): string =>
  sh(
    `${COMPILE} -Wl,-N,--section-start=.vectors=0x500,-Ttext=0x4000 ${source("kernel.c")} -o kernel.elf
    ${OBJCOPY} kernel.elf kernel.bin`,
    folder,
  );
