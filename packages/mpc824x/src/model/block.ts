import { hex } from "@dryboot/bytes";
import type { AccessSize, Device, Report } from "@dryboot/register-bus";
import { emptyUtility } from "../findings.ts";

const PAGE_BITS = 8;

/** Little-endian units at fixed offsets, found by one table look-up. The space between them reads as zero. */
export class Block implements Device {
  readonly name: string;
  readonly size: number;
  readonly byteOrder = "little";
  readonly #pages: ({ base: number; unit: Device } | undefined)[];
  readonly #report: Report | undefined;

  /** Offsets and sizes are multiples of 256. */
  constructor(name: string, size: number, units: readonly (readonly [number, Device])[], report?: Report) {
    this.name = name;
    this.size = size;
    this.#report = report;
    this.#pages = new Array(size >> PAGE_BITS).fill(undefined);
    for (const [base, unit] of units)
      this.#pages.fill({ base, unit }, base >> PAGE_BITS, (base + unit.size) >> PAGE_BITS);
  }

  read(offset: number, size: AccessSize): number {
    const page = this.#pages[offset >> PAGE_BITS];
    return page ? page.unit.read(offset - page.base, size) : this.#missing("read", offset);
  }

  write(offset: number, size: AccessSize, value: number): void {
    const page = this.#pages[offset >> PAGE_BITS];
    if (page) page.unit.write(offset - page.base, size, value);
    else this.#missing("write", offset);
  }

  describe(offset: number, size: AccessSize, value: number, kind: "read" | "write"): string {
    const page = this.#pages[offset >> PAGE_BITS];
    if (!page) return "reserved";
    return `${page.unit.name} ${page.unit.describe?.(offset - page.base, size, value, kind) ?? "reserved"}`;
  }

  #missing(access: string, offset: number): 0 {
    this.#report?.(
      emptyUtility(`No modelled unit is at offset 0x${hex(offset)} of ${this.name}; a ${access} went there`),
    );
    return 0;
  }
}
