import { hex } from "@dryboot/bytes";

export const SPD_SIZE = 64;

/** What the controller needs to know of a DDR DIMM. */
export interface Dimm {
  readonly ranks: number;
  readonly rankSize: number;
  readonly columnBits: number;
  readonly wide: boolean;
  readonly ecc: boolean;
  readonly registered: boolean;
  /** Nanoseconds. */
  readonly refreshInterval: number;
  /** The shortest clock period, in nanoseconds, at each CAS latency that it has, lowest latency first. */
  readonly latencies: readonly { readonly clocks: number; readonly period: number }[];
}

/** Why start-up stops. The message is what the console shows. */
export class SpdError extends Error {
  override readonly name = "SpdError";
}

const AT = {
  type: 2,
  columns: 4,
  ranks: 5,
  width: 6,
  voltage: 8,
  check: 11,
  refresh: 12,
  cas: 18,
  attributes: 21,
  density: 31,
  sum: 63,
};
/** Where the periods for the highest CAS latency and the next two are. */
const PERIODS = [9, 23, 25];
const REFRESH_INTERVALS = [15_625, 3906, 7812, 31_250, 62_500, 125_000];
const [DDR, SSTL_2, ECC] = [7, 4, 2];
const REPLACE = "Replace the DIMM module with a supported DIMM.";

/** Byte 63 of a valid SPD. */
export const spdChecksum = (spd: Uint8Array): number =>
  spd.subarray(0, AT.sum).reduce((sum, byte) => sum + byte, 0) & 0xff;

/** Reads a DIMM's serial presence detect. Returns nothing for an empty slot, and throws `SpdError` for a bad one. */
export function parseSpd(spd: Uint8Array, slot: number): Dimm | undefined {
  const at = (offset: number) => spd[offset] ?? 0;
  const need = (holds: boolean, ...lines: string[]) => {
    if (!holds) throw new SpdError(lines.join("\n"));
  };
  if (at(0) === 0 || at(1) === 0) return undefined;
  const [sum, width, density, columnBits, ranks] = [
    spdChecksum(spd),
    at(AT.width) + 256 * at(AT.width + 1),
    at(AT.density),
    at(AT.columns),
    at(AT.ranks),
  ];
  const inBank = (problem: string) => [
    `DDR-SDRAM: DIMM ${slot} BxCR configuration.`,
    `ERROR: Unsupported value for ${problem}.`,
    REPLACE,
  ];

  need(
    sum === at(AT.sum),
    `ERROR: SPD checksum of DIMM ${slot} is 0x${hex(at(AT.sum), 2)}, calculated 0x${hex(sum, 2)}.`,
  );
  need(
    at(AT.type) === DDR,
    `ERROR: Unsupported DIMM detected in slot ${slot}.`,
    "Only DDR SDRAM DIMMs are supported.",
    REPLACE,
  );
  need(at(AT.voltage) === SSTL_2, `ERROR: DIMM ${slot} with unsupported voltage level.`);
  need(
    [32, 40, 64, 72].includes(width),
    `WARNING: DIMM with datawidth of ${width} bits.`,
    "Only DIMMs with 32 or 64 bit datawidths supported.",
  );
  need(
    PERIODS.every((offset) => (at(offset) & 15) < 10),
    `ERROR: Tcyc incorrect for DIMM in slot ${slot}`,
  );
  need(density > 1 && Number.isInteger(Math.log2(density)), ...inBank(`the banksize: ${density}`));
  need(columnBits >= 8 && columnBits <= 11, ...inBank(`number of column addresses: ${columnBits}`));
  need(ranks === 1 || ranks === 2, ...inBank(`number of ranks: ${ranks}`));

  // Bit n of the CAS byte stands for a latency of 1 + n/2 clocks.
  const highest = 31 - Math.clz32(at(AT.cas));
  const latencies = PERIODS.flatMap((offset, below) => {
    const [bit, period] = [highest - below, (at(offset) >> 4) + (at(offset) & 15) / 10];
    return bit >= 0 && at(AT.cas) & (1 << bit) && period > 0 ? { clocks: 1 + bit / 2, period } : [];
  });
  return {
    ranks,
    rankSize: density * (4 << 20),
    columnBits,
    wide: width >= 64,
    ecc: at(AT.check) === ECC,
    registered: (at(AT.attributes) & 2) !== 0,
    refreshInterval: REFRESH_INTERVALS[at(AT.refresh) & 0x7f] ?? 0,
    latencies: latencies.reverse(),
  };
}
