import { concatBytes, fromByteString, leBytes } from "@dryboot/bytes";
import { type CorebootRecord, encodeCorebootTable, TAGS } from "../format/coreboot.ts";

export interface CorebootSpec {
  readonly version?: string;
  readonly vendor?: string;
  readonly part?: string;
  readonly cpuKhz?: number;
  readonly boardId?: number;
  /** The console's I/O port. */
  readonly serial?: number;
  /** Any others, each as its tag and its 32-bit words or its text. */
  readonly records?: readonly { readonly tag: number; readonly words?: readonly number[]; readonly text?: string }[];
}

export interface CorebootMachine {
  /** As in an E820 map. */
  readonly memory: readonly { readonly address: number; readonly size: number; readonly type: number }[];
  readonly rsdp?: number;
}

/** Where coreboot leaves the small table that forwards to the full one. */
const FORWARD_AT = 0x500;

const text = (value: string) => fromByteString(`${value}\0`);

/** What coreboot leaves in RAM for its payload, by address. The full table goes at `address`. */
export function corebootTables(address: number, spec: CorebootSpec, { memory, rsdp }: CorebootMachine) {
  const { version, vendor = "", part = "", cpuKhz, boardId, serial, records = [] } = spec;
  const given = <T>(tag: number, value: T | undefined, encode: (value: T) => Uint8Array): CorebootRecord[] =>
    value === undefined ? [] : [{ tag, data: encode(value) }];
  const ranges = memory.flatMap((range) => [leBytes(8, range.address, range.size), leBytes(4, range.type)]);
  const table = encodeCorebootTable([
    { tag: TAGS.memory, data: concatBytes(ranges) },
    { tag: TAGS.mainboard, data: concatBytes([Uint8Array.of(0, vendor.length + 1), text(vendor), text(part)]) },
    // Port-mapped, at 115200 baud, with byte-wide registers and the PC's 1.8432 MHz clock.
    ...given(TAGS.serial, serial, (port) => leBytes(4, 1, port, 115200, 1, 1_843_200, 0)),
    ...given(TAGS.version, version, text),
    ...given(TAGS.tsc, cpuKhz, (khz) => leBytes(4, khz)),
    ...given(TAGS.boardId, boardId, (id) => leBytes(4, id)),
    ...given(TAGS.rsdp, rsdp, (pointer) => leBytes(8, pointer)),
    ...records.map(({ tag, words = [], text: value }) => ({
      tag,
      data: value === undefined ? leBytes(4, ...words) : text(value),
    })),
  ]);
  return new Map([
    [FORWARD_AT, encodeCorebootTable([{ tag: TAGS.forward, data: leBytes(8, address) }])],
    [address, table],
  ]);
}
