import { encodeE820, pcMemoryMap } from "@dryboot/boot-image";
import { heapAddress } from "@dryboot/boot-image/start-up";
import { type ByteSource, fromByteString, InputError } from "@dryboot/bytes";
import { type AcpiItem, type AcpiStamp, buildAcpi, corebootTables, FwCfg } from "@dryboot/platform-firmware";
import { acpiCommand, cbsysinfo, qfwCommand } from "@dryboot/platform-firmware/commands";
import type { Command, Shell } from "@dryboot/ucmd-core";
import { encodeTexts } from "../../description.ts";
import type { Wiring } from "../../wiring.ts";

/** From the start of the firmware's tables in U-Boot's own RAM. The EFI loader has what lies below. */
const [ACPI_AT, COREBOOT_AT] = [0x10000, 0x20000];

function fileIn({ host }: Wiring, slot: string): ByteSource | undefined {
  const medium = host.media?.[slot];
  if (medium && !("readInto" in medium)) throw new InputError(`${slot} must be a file, and not a folder`);
  return medium;
}

function stampOf(shell: Shell): AcpiStamp {
  const [year = "", month = ""] = shell.board.version.split(".");
  const oemRevision = Number.parseInt(`${year}${month}01`, 16);
  return shell.has("newer-firmware-listings")
    ? { oemRevision, creator: "UBOO", creatorRevision: 16 * Number(year) + Number(month) }
    : { oemRevision, creator: "INTL", creatorRevision: 0 };
}

/** What a PC's firmware hands on: ACPI tables, coreboot's table, and QEMU's configuration device. */
export function assemblePc(wiring: Wiring) {
  const { info, bus, parts } = wiring;
  const { acpi, coreboot, fwCfg, cpus, name } = encodeTexts(wiring.description);
  const memory = pcMemoryMap(info.banks, info.reserved);
  const state = { root: 0, items: [] as AcpiItem[] };

  function place(shell: Shell, address: number, bytes: Uint8Array, what: string): void {
    if (bus.reach(address, bytes.length) < bytes.length || address >= 2 ** 32)
      throw new InputError(`board ${name} has no RAM at 0x${address.toString(16)} for ${what}`);
    shell.memory.load(address, bytes, what);
  }

  function device({ append, files = {} }: NonNullable<typeof fwCfg>): FwCfg {
    const own = Object.entries(files).map(([path, text]) => [path, fromByteString(text)]);
    const [kernel, initrd] = [fileIn(wiring, "qfw-kernel"), fileIn(wiring, "qfw-initrd")];
    return new FwCfg({
      cpus,
      kernel,
      initrd,
      append,
      files: { "etc/e820": encodeE820(memory), ...Object.fromEntries(own) },
    });
  }

  return {
    placeTables(shell: Shell): void {
      const base = heapAddress(shell, "firmware");
      if (acpi) {
        const { bytes, items } = buildAcpi(base + ACPI_AT, { ...acpi, cpus }, stampOf(shell));
        place(shell, base + ACPI_AT, bytes, "the ACPI tables");
        Object.assign(state, { root: base + ACPI_AT, items });
        if (parts.images) parts.images.acpiRoot = state.root;
      }
      const tables =
        coreboot && corebootTables(base + COREBOOT_AT, coreboot, { memory, rsdp: state.root || undefined });
      for (const [address, bytes] of tables ?? []) place(shell, address, bytes, "the coreboot table");
    },
    commands: (): Command[] =>
      [acpi && acpiCommand(state), coreboot && cbsysinfo, fwCfg && qfwCommand(device(fwCfg))].filter(
        (command) => command !== undefined,
      ),
  };
}
