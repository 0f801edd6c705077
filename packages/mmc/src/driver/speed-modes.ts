import { type Timing, timingOf } from "@dryboot/disk-fs";
import type { Card } from "../model/card.ts";

export interface Bus {
  readonly name: string;
  readonly hertz: number;
  readonly width: number;
  /** Whether data moves on both edges of the clock. */
  readonly ddr: boolean;
}

/** By the numbers that `mmc dev` and `mmc rescan` take. */
const MODES: readonly (readonly [name: string, megahertz: number, ddr?: true])[] = [
  ["MMC legacy", 25],
  ["MMC High Speed (26MHz)", 26],
  ["SD High Speed (50MHz)", 50],
  ["MMC High Speed (52MHz)", 52],
  ["MMC DDR52 (52MHz)", 52, true],
  ["UHS SDR12 (25MHz)", 25],
  ["UHS SDR25 (50MHz)", 50],
  ["UHS SDR50 (100MHz)", 100],
  ["UHS DDR50 (50MHz)", 50, true],
  ["UHS SDR104 (208MHz)", 208],
  ["HS200 (200MHz)", 200],
  ["HS400 (200MHz)", 200, true],
  ["HS400ES (200MHz)", 200, true],
];

export const LEGACY_MODE = 0;
export const HIGH_SPEED_MODES = [1, 2, 3];
export const SANDBOX_BUS: Bus = { name: "MMC legacy", hertz: 1_000_000, width: 1, ddr: false };

/** Modes are in the order that U-Boot tries them. Rates are in megabytes a second, and latency in microseconds. */
const CARDS = {
  sd: { modes: [9, 7, 8, 6, 2, 5], width: 4, read: 90, write: 10, latency: 200 },
  emmc: { modes: [12, 11, 10, 4, 3, 1], width: 8, read: 300, write: 25, latency: 100 },
};
/** The share of the bus that is left for data. */
const PAYLOAD = 0.88;

/** The best mode that both the card and the controller have. */
export function agreeOnBus({ type }: Card, offered: readonly number[]): Bus {
  const { modes, width } = CARDS[type];
  const [name = "", megahertz = 0, ddr = false] =
    MODES[modes.find((mode) => offered.includes(mode)) ?? LEGACY_MODE] ?? [];
  return { name, hertz: megahertz * 1e6, width, ddr };
}

export function timingOn({ type }: Card, { hertz, width, ddr }: Bus): Timing {
  const { read, write, latency } = CARDS[type];
  const limit = (PAYLOAD * hertz * width * (ddr ? 2 : 1)) / 8e6;
  return timingOf("mmc", Math.min(read, limit), Math.min(write, limit), latency);
}
