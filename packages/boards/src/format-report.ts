import { formatSize, hex, printable } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import type { BootPart, Handoff, MemoryRegion, Outcome } from "@dryboot/ucmd-core";

const oneLine = (text: string) => printable(text).replaceAll("\n", "\\n");

/** A finding in the `file:line: message` form that editors follow. */
export function formatFinding({ code, message, fix, file, line }: Finding): string {
  const place = file ? `${file}${line ? `:${line}` : ""}: ` : "";
  return `${oneLine(`${place}${message} [${code}]`)}\n  fix: ${oneLine(fix)}\n`;
}

/** A region, and what lies between it and those below. */
export interface MemoryRow extends MemoryRegion {
  /** The free bytes before it. */
  readonly gap: number;
  readonly overlap?: { readonly name: string; readonly size: number };
}

/** Regions in order of address, with the free space and the overlaps between them. */
export function memoryRows(regions: readonly MemoryRegion[]): MemoryRow[] {
  let highest: MemoryRegion | undefined;
  const sorted = regions.filter(({ size }) => size > 0).sort((a, b) => a.address - b.address);
  return sorted.map((region) => {
    const { name, address, size } = region;
    const gap = highest ? address - (highest.address + highest.size) : 0;
    const overlap = highest && gap < 0 ? { name: highest.name, size: Math.min(-gap, size) } : undefined;
    if (gap + size > 0) highest = region;
    return { name, address, size, gap: Math.max(0, gap), overlap };
  });
}

function memoryMap(regions: readonly MemoryRegion[]): string[] {
  const digits = Math.max(8, ...regions.map(({ address, size }) => hex(address + size - 1).length));
  return memoryRows(regions).flatMap(({ name, address, size, gap, overlap }) => {
    const clash = overlap ? `  OVERLAPS ${overlap.name} by ${formatSize(overlap.size)}` : "";
    return [
      ...(gap > 0 ? [`${" ".repeat(2 * digits + 1)}  ${formatSize(gap).padStart(10)}  free`] : []),
      `${hex(address, digits)}-${hex(address + size - 1, digits)}  ${formatSize(size).padStart(10)}  ${name}${clash}`,
    ];
  });
}

/** What would start, for a person. */
export function formatHandoff(handoff: Handoff): string {
  const { command, bootargs, kernel, initrd, fdt, memory } = handoff;
  const parts = Object.entries<BootPart | undefined>({ kernel, initrd, fdt });
  const describe = (part: BootPart | undefined) =>
    part
      ? [
          `${part.source ?? "unknown source"} (${formatSize(part.size)} at 0x${hex(part.address)})`,
          `sha256 ${part.sha256}`,
        ]
      : ["none"];
  const rows: [string, string[]][] = [
    ...parts.map(([name, part]): [string, string[]] => [name, describe(part)]),
    ["bootargs", [bootargs || "(empty)"]],
    ["memory", memoryMap(memory ?? parts.flatMap(([name, part]) => (part ? [{ ...part, name }] : [])))],
  ];
  const lines = rows.flatMap(([label, values]) =>
    values.map((value, i) => `  ${(i === 0 ? label : "").padEnd(10)}${oneLine(value)}\n`),
  );
  return `Hand-off by ${oneLine(command)}\n${lines.join("")}`;
}

const NO_HANDOFF: Record<Exclude<Outcome, "handoff">, string> = {
  prompt: "U-Boot stopped at its prompt",
  reset: "the board reset",
  poweroff: "the board switched off",
  hang: "U-Boot hung",
  crash: "U-Boot crashed",
};

/** The hand-off, or why there was none. */
export function formatOutcome({ outcome, handoff }: { outcome: Outcome; handoff?: Handoff }): string {
  return outcome === "handoff"
    ? handoff
      ? formatHandoff(handoff)
      : ""
    : `No kernel started: ${NO_HANDOFF[outcome]}.\n`;
}
