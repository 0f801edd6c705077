import { concatBytes, encodeFields, fromByteString, leBytes } from "@dryboot/bytes";
import { FADT, FADT_SIZE, HEADER_SIZE } from "./header.ts";

// The bodies of a PC's fixed tables, which follow the common header.

const [SYSTEM_MEMORY, SYSTEM_IO] = [0, 1];
const [LOCAL_APIC, IO_APIC] = [0xfee0_0000, 0xfec0_0000];
const PM_BASE = 0x600;
const SCI_IRQ = 9;

const genericAddress = (space: number, bits: number, access: number, address: number) =>
  concatBytes([Uint8Array.of(space, bits, 0, access), leBytes(8, address)]);

/** The one table that has no common header, and no checksum. */
export function facs(): Uint8Array {
  const table = new Uint8Array(64);
  table.set([...fromByteString("FACS"), table.length]);
  table[32] = 1;
  return table;
}

export function fadt(facsAddress: number, dsdt: number): Uint8Array {
  const table = encodeFields(FADT, new Uint8Array(FADT_SIZE), {
    facs: facsAddress,
    dsdt,
    longDsdt: dsdt,
    sciInterrupt: SCI_IRQ,
    pm1Event: PM_BASE,
    pm1EventLength: 4,
    pm1Control: PM_BASE + 4,
    pm1ControlLength: 2,
    pmTimer: PM_BASE + 8,
    pmTimerLength: 4,
    // WBINVD works, and every processor has C1.
    flags: 0b101,
  });
  return table.subarray(HEADER_SIZE);
}

/** An enabled local APIC for each processor, one I/O APIC, and the timer's move from IRQ 0 to input 2. */
export function madt(cpus: number): Uint8Array {
  const locals = Array.from({ length: cpus }, (_, id) => Uint8Array.of(0, 8, id, id, 1, 0, 0, 0));
  const io = [Uint8Array.of(1, 12, cpus, 0), leBytes(4, IO_APIC, 0)];
  return concatBytes([leBytes(4, LOCAL_APIC, 1), ...locals, ...io, Uint8Array.of(2, 10, 0, 0, 2, 0, 0, 0, 0, 0)]);
}

/** PCI Express's configuration space, for buses 0 to 255. */
export const mcfg = (address: number): Uint8Array =>
  concatBytes([leBytes(8, 0, address), Uint8Array.of(0, 0, 0, 255, 0, 0, 0, 0)]);

export const hpet = (address: number): Uint8Array =>
  concatBytes([leBytes(4, 0x8086_a201), genericAddress(SYSTEM_MEMORY, 64, 0, address), new Uint8Array(4)]);

/** The console: a 16550 at an I/O port, at 115200 baud with one stop bit, and on no PCI device. */
export function spcr(port: number): Uint8Array {
  const line = Uint8Array.of(0, 0, 0, 0, 0, 0, 7, 0, 1, 0, 0, 0);
  return concatBytes([
    leBytes(4, 0),
    genericAddress(SYSTEM_IO, 8, 1, port),
    line,
    leBytes(2, 0xffff, 0xffff),
    new Uint8Array(12),
  ]);
}
