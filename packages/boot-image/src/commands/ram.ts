import { hex } from "@dryboot/bytes";
import { BusError } from "@dryboot/register-bus";
import type { Shell } from "@dryboot/ucmd-core";
import { treeRuined } from "../findings.ts";
import { Fit } from "../format/fit.ts";
import { LEGACY_HEADER_SIZE, type LegacyHeader, readLegacyHeader } from "../format/legacy.ts";
import type { TreeBytes } from "../format/tree/blob.ts";
import { TreeError, tryTree } from "../format/tree/error.ts";
import { FlatTree } from "../format/tree/flat-tree.ts";

/** What messages call whatever is at an address. */
export const nameAt = ({ memory }: Shell, address: number): string =>
  memory.loadAt(address)?.source ?? memory.sourceAt(address) ?? `the memory at 0x${hex(address)}`;

/** Crashes the board unless all of a range is mapped. */
export function touch({ memory }: Shell, address: number, size: number, access: "read" | "write" = "read"): void {
  const reach = memory.bus.reach(address, size);
  if (reach < size) throw new BusError(address + reach, access);
}

/** How much of a range is worth moving or reading: up to the last byte that was ever written. */
export const writtenSize = ({ memory }: Shell, address: number, size: number): number =>
  (memory.bus.spans(address, size).at(-1)?.end ?? address) - address;

function treeBytes(shell: Shell, address: number): TreeBytes {
  const { memory } = shell;
  touch(shell, address, 4);
  return {
    ...memory.source(address),
    misaligned: address % 8 !== 0 && shell.has("aligned-trees"),
    write(offset, bytes) {
      memory.write(address + offset, bytes);
      // A tree that grows into the next file is recorded anew, so that the damage shows when that file is used.
      const [own, size] = [memory.loadAt(address), offset + bytes.length];
      if (own && size > own.size && memory.bus.spans(address + own.size, size - own.size).some(({ load }) => load)) {
        memory.load(address, memory.read(address, size), own.source);
      }
    },
  };
}

/** A view of the tree at an address. It caches what it reads, so make a new one after anything else writes there. */
export const treeAt = (shell: Shell, address: number): FlatTree => new FlatTree(treeBytes(shell, address));

export type FoundImage =
  | { readonly format: "legacy"; readonly header: LegacyHeader }
  | { readonly format: "tree"; readonly fit: Fit }
  | { readonly format: "unknown" };

/** Tells what is at an address by its magic number. With a `role`, says that a command relies on it. */
export function imageAt(shell: Shell, address: number, role?: string): FoundImage {
  const { memory } = shell;
  const header = readLegacyHeader(memory.read(address, LEGACY_HEADER_SIZE));
  const fit = new Fit(treeBytes(shell, address));
  const found: FoundImage = header
    ? { format: "legacy", header }
    : fit.headerError
      ? { format: "unknown" }
      : { format: "tree", fit };
  if (role === undefined) return found;
  const size = header?.intact ? LEGACY_HEADER_SIZE + header.size : found.format === "tree" ? fit.usedSize : undefined;
  memory.use(address, size, role);
  noteIfRuined(shell, address);
  return found;
}

/** Reports a tree whose magic number `fdt apply` has overwritten. */
export function noteIfRuined(shell: Shell, address: number): void {
  const words = tryTree(() => (["magic", "version"] as const).map((name) => treeAt(shell, address).blob.field(name)));
  if (words instanceof TreeError || words[0] !== 0xffff_ffff || words[1] !== 17) return;
  shell.report(treeRuined(`${nameAt(shell, address)} is no longer a device tree: applying an overlay spoilt it`));
}

/** Splits `address#configuration` or `address:image`. An empty address means `fallback`. */
export function parseImageSpec(shell: Shell, spec: string, fallback: number, separators = "#:") {
  const separator = [...separators].find((char) => spec.includes(char));
  const at = separator === undefined ? -1 : spec.indexOf(separator);
  return {
    address: at === 0 ? fallback : shell.parseAddress(spec),
    configuration: separator === "#" ? spec.slice(at + 1) : undefined,
    image: separator === ":" ? spec.slice(at + 1) : undefined,
  };
}
