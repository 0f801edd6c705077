import { getLe, hex, InputError } from "@dryboot/bytes";
import { MACHINES, type PeImage } from "./pe.ts";

/** A number in a loaded image that depends on where the image lies. */
export interface Relocation {
  readonly offset: number;
  readonly width: 2 | 4 | 8;
  /** How far right the distance moved is shifted before it is added. */
  readonly shift: 0n | 16n;
}

const KINDS: Readonly<Record<number, Omit<Relocation, "offset">>> = {
  1: { width: 2, shift: 16n },
  2: { width: 2, shift: 0n },
  3: { width: 4, shift: 0n },
  10: { width: 8, shift: 0n },
};
const PADDING = 0;
const RISCV_HIGH20 = 5;
/** The low 12 bits of an address, which a move by whole pages leaves alone. */
const RISCV_LOW12 = [7, 8];

/** The entries of an image's base relocation table. */
export function* readRelocations(table: Uint8Array, { machine, size }: PeImage): Generator<Relocation> {
  const riscv = machine === MACHINES.riscv32 || machine === MACHINES.riscv64;
  for (let at = 0, length = 0; at + 8 < table.length; at += length) {
    const page = getLe(table, at, 4);
    length = getLe(table, at + 4, 4);
    if (length < 8 || at + length > table.length || at % 4 !== 0)
      throw new InputError("a relocation block has a wrong size", { offset: at });
    for (let i = 8; i + 2 <= length; i += 2) {
      const entry = getLe(table, at + i, 2);
      const [type, offset] = [entry >> 12, page + (entry & 0xfff)];
      if (type === PADDING || (riscv && RISCV_LOW12.includes(type))) continue;
      const kind = KINDS[riscv && type === RISCV_HIGH20 ? 3 : type];
      if (!kind) throw new InputError(`Unknown Relocation off ${hex(offset)} type ${hex(type)}`);
      if (offset + kind.width > size) throw new InputError("a relocation lies outside the image", { offset: at + i });
      yield { offset, ...kind };
    }
  }
}
