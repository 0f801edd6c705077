import type { MemoryRegion } from "./halt.ts";
import type { UbootVersion } from "./versions/index.ts";

export const architectures = ["sandbox", "arm", "arm64", "riscv64", "x86", "powerpc"] as const;
export type Architecture = (typeof architectures)[number];

/** What a U-Boot build knows of its board. */
export interface BoardInfo {
  readonly name: string;
  readonly version: UbootVersion;
  readonly architecture: Architecture;
  /** The width of a C `long`, at which arithmetic wraps. */
  readonly wordBits: 32 | 64;
  readonly banks: readonly { readonly base: number; readonly size: number }[];
  /** RAM that U-Boot keeps for itself: its code, heap and stack. */
  readonly reserved: readonly MemoryRegion[];
  /** The address used when neither an argument nor `$loadaddr` gives one. */
  readonly loadAddress: number;
  /** The most words in a command. */
  readonly maxArgs: number;
  /** The size of the console's line buffer. */
  readonly lineSize: number;
  readonly prompt: string;
  readonly environment: {
    /** The stored size, header included. */
    readonly size: number;
    /** Whether a flag byte follows the CRC. */
    readonly redundant: boolean;
    readonly defaults: Readonly<Record<string, string>>;
    /** Whether `ethaddr` and `serial#` can be changed once set. */
    readonly overwrite: boolean;
  };
}
