import { concatBytes, hex, toByteString } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import type { RamoopsSettings } from "../format/settings.ts";
import { decodeHeader, HEADER_SIZE, SIGNATURE } from "../format/zone.ts";

// U-Boot's own reading, which is simpler than Linux's: it takes sizes as they are given, and ignores the ECC.

/** What `pstore set` changes. A `memSize` of 0 means that there is no region. */
export type PstoreSetup = { -readonly [Key in keyof RamoopsSettings]-?: number };

export const LOG_KINDS = ["console", "ftrace", "pmsg"] as const;
export type LogKind = (typeof LOG_KINDS)[number];

export interface Dump {
  readonly address: number;
  readonly body: Uint8Array;
  readonly compressed: boolean;
}

function readRing(shell: Shell, address: number, room: number, anySignature = false): Uint8Array {
  const { memory } = shell;
  const { signature, start, size } = decodeHeader(memory.read(address, HEADER_SIZE), memory.bus.byteOrder);
  if ((signature !== SIGNATURE && !anySignature) || size === 0 || size > room) return new Uint8Array();
  if (start > size) shell.crash(`The zone at 0x${hex(address)} starts after its end, so U-Boot copies nearly 4 GiB`);
  const ring = memory.read(address + HEADER_SIZE, size);
  return concatBytes([ring.subarray(start), ring.subarray(0, start)]);
}

/** U-Boot counts back from the end of the region. */
export function logAddress(setup: PstoreSetup, kind: LogKind): number {
  const later = LOG_KINDS.slice(LOG_KINDS.indexOf(kind));
  return later.reduce((address, each) => address - setup[`${each}Size`], setup.address + setup.memSize);
}

/** The contents of a console, ftrace or pmsg zone; empty if it has none. */
export const readLog = (shell: Shell, setup: PstoreSetup, kind: LogKind, address: number): Uint8Array =>
  readRing(shell, address, setup[`${kind}Size`], kind === "ftrace");

/** The dumps in the zones that start from `from` and before `to`. With a record size of 0 this never ends, as in U-Boot. */
export function* readDumps(shell: Shell, { recordSize }: PstoreSetup, from: number, to: number): Generator<Dump> {
  for (let address = from; address < to; address += recordSize) {
    shell.budget.spend(1);
    const ring = readRing(shell, address, recordSize);
    const [line] = /^====[^\n\0]*\n/.exec(toByteString(ring)) ?? [];
    if (line) yield { address, body: ring.subarray(line.length), compressed: line.endsWith("-C\n") };
  }
}
