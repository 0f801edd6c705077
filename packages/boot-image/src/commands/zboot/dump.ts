import { decodeFields, hex } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { type BootParams, E820_AT, E820_ENTRY, E820_ENTRY_SIZE, protocolOf } from "../../format/boot-params.ts";
import { worded } from "../context.ts";
import { kernelVersion, paramsAt } from "./image.ts";

const RANGE_TYPES = [undefined, "RAM", "Reserved", "ACPI", "ACPI NVS", "Unusable"];
const LOADERS = `LILO,Loadlin,bootsect-loader,Syslinux,Etherboot/gPXE/iPXE,ELILO,undefined,GRUB,U-Boot,Xen,Gujin,Qemu`;
const LOAD_FLAGS = { "loaded-high": 1, quiet: 0x20, "keep-segments": 0x40, "can-use-heap": 0x80 };
const XLOAD_FLAGS = {
  "64-bit-entry": 1,
  "can-load-above-4gb": 2,
  "32-efi-handoff": 4,
  "64-efi-handoff": 8,
  "kexec-efi-runtime": 16,
};

const INDENT = " ".repeat(20);
const row = (label: string, value: number) => `${label.padEnd(20)}: ${hex(value)}\n`;
const flags = (names: Record<string, number>, value: number) =>
  `${INDENT}:${Object.entries(names)
    .map(([name, bit]) => (value & bit ? ` ${name}` : ""))
    .join("")}\n`;

function loaderName({ typeOfLoader, extLoaderVer }: BootParams): string {
  if (typeOfLoader === 0 || typeOfLoader === 0xff) return typeOfLoader ? "unknown" : "pre-2.00 bootloader";
  const name = LOADERS.split(",")[typeOfLoader >> 4];
  return name ? `${name}, version ${hex((typeOfLoader & 0xf) | (extLoaderVer << 4))}` : "undefined";
}

function memoryMap(shell: Shell, base: number, count: number): string {
  const rows = Array.from({ length: count }, (_, i) => {
    const entry = shell.memory.read(base + E820_AT + i * E820_ENTRY_SIZE, E820_ENTRY_SIZE);
    const { address, size, type } = decodeFields(E820_ENTRY, entry);
    return `${hex(address).padStart(12)}  ${hex(size).padStart(10)}  ${RANGE_TYPES[type] ?? type}\n`;
  });
  const heading = worded(shell, "        Addr        Size  Type\n", "              Addr              Size  Type\n");
  return `E820: ${count} entries\n${count > 0 ? heading : ""}${rows.join("")}`;
}

/** The boot parameters at `base`, for the kernel whose file is at `image`. */
export function dumpParams(shell: Shell, base: number, image: number): string {
  const p = paramsAt(shell, base);
  const version = kernelVersion(shell, p, image);
  const rows = (values: Record<string, number>) => Object.entries(values).map(([label, value]) => row(label, value));
  return [
    `Setup located at ${hex(base, 8)}:\n\n`,
    row("ACPI RSDP addr", p.rsdp),
    memoryMap(shell, base, p.e820Count),
    rows({ "Setup sectors": p.setupSectors, "Root flags": p.rootFlags, "Sys size": p.sysSize, "RAM size": p.ramSize }),
    rows({ "Video mode": p.videoMode, "Root dev": p.rootDev, "Boot flag": p.bootFlag, Jump: p.jump, Header: p.header }),
    `${INDENT}  ${protocolOf(p) === 0x100 ? "Ancient kernel, using version 100" : "Kernel V2"}\n`,
    rows({ Version: p.version, "Real mode switch": p.realModeSwitch }),
    rows({ [worded(shell, "Start sys seg", "Start sys")]: p.startSysSeg, "Kernel version": p.kernelVersion }),
    version === undefined ? "" : `   @${hex(image + 0x200 + p.kernelVersion, 8)}: ${version}\n`,
    row("Type of loader", p.typeOfLoader),
    `${INDENT}  ${loaderName(p)}\n`,
    row("Load flags", p.loadFlags),
    flags(LOAD_FLAGS, p.loadFlags),
    rows({ "Setup move size": p.setupMoveSize, "Code32 start": p.code32Start, "Ramdisk image": p.ramdiskImage }),
    rows({ "Ramdisk size": p.ramdiskSize, "Bootsect kludge": p.bootsectKludge, "Heap end ptr": p.heapEndPtr }),
    rows({
      "Ext loader ver": p.extLoaderVer,
      "Ext loader type": p.extLoaderType,
      "Command line ptr": p.commandLinePtr,
    }),
    p.commandLinePtr ? `   ${shell.memory.readString(p.commandLinePtr)}\n` : "",
    rows({ "Initrd addr max": p.initrdAddrMax, "Kernel alignment": p.kernelAlignment }),
    rows({ "Relocatable kernel": p.relocatableKernel, "Min alignment": p.minAlignment }),
    p.minAlignment ? row("", (1 << p.minAlignment) >>> 0) : "",
    row("Xload flags", p.xloadFlags),
    flags(XLOAD_FLAGS, p.xloadFlags),
    rows({ "Cmdline size": p.cmdlineSize, "Hardware subarch": p.hardwareSubarch, "HW subarch data": p.subarchData }),
    rows({ "Payload offset": p.payloadOffset, "Payload length": p.payloadLength, "Setup data": p.setupData }),
    rows({ "Pref address": p.prefAddress, "Init size": p.initSize, "Handover offset": p.handoverOffset }),
  ]
    .flat()
    .join("");
}
