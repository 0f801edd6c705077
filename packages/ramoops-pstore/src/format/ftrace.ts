import { type ByteOrder, hex, viewOf } from "@dryboot/bytes";

/** One call in an ftrace zone. */
export interface FtraceCall {
  readonly cpu: number;
  /** A counter that all processors share, not a time. */
  readonly stamp: bigint;
  readonly ip: bigint;
  readonly parent: bigint;
}

export interface KernelSymbol {
  readonly address: bigint;
  readonly name: string;
}

export type WordSize = 4 | 8;

/** The stamp's low byte holds the processor. */
const CPU_BITS = 8n;
/** A 32-bit Arm kernel for up to four processors keeps it in the low bits of the address instead. */
const CPU_IN_ADDRESS = 3n;

const recordSize = (wordSize: WordSize) => 2 * wordSize + 8;

export function encodeFtraceCall(call: FtraceCall, wordSize: WordSize, byteOrder: ByteOrder): Uint8Array {
  const bytes = new Uint8Array(recordSize(wordSize));
  const [view, little] = [viewOf(bytes), byteOrder === "little"];
  for (const [i, address] of [call.ip, call.parent].entries()) {
    if (wordSize === 8) view.setBigUint64(8 * i, address, little);
    else view.setUint32(4 * i, Number(address), little);
  }
  view.setBigUint64(2 * wordSize, (call.stamp << CPU_BITS) | BigInt(call.cpu), little);
  return bytes;
}

/** A ring that has wrapped starts with the end of a record, so records are counted from its end. */
function split(bytes: Uint8Array, wordSize: WordSize, byteOrder: ByteOrder) {
  const [view, little, size] = [viewOf(bytes), byteOrder === "little", recordSize(wordSize)];
  const word = (at: number) => (wordSize === 8 ? view.getBigUint64(at, little) : BigInt(view.getUint32(at, little)));
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, i) => {
    const at = (bytes.length % size) + i * size;
    return { ip: word(at), parent: word(at + wordSize), last: view.getBigUint64(at + 2 * wordSize, little) };
  });
}

/** Merges the processors' zones in the order of their stamps. */
export function decodeFtraceCalls(zones: readonly Uint8Array[], byteOrder: ByteOrder): FtraceCall[] {
  // Both addresses of a 64-bit kernel have the same top bits, which are set, and its stamp has them clear.
  const wide = zones.flatMap((zone) => split(zone, 8, byteOrder));
  const likely = wide.filter(({ ip, parent, last }) => ip >> 48n === parent >> 48n && ip > last && last >> 56n === 0n);
  const isWide = wide.length > 0 && likely.length > 0.7 * wide.length;
  const records = isWide ? wide : zones.flatMap((zone) => split(zone, 4, byteOrder));
  const counts = !isWide && records.some(({ last }) => (last & 0xffn) >= 32n);
  return records
    .map(({ ip, parent, last }) =>
      counts
        ? { cpu: Number(ip & CPU_IN_ADDRESS), stamp: last, ip, parent }
        : { cpu: Number(last & 0xffn), stamp: last >> CPU_BITS, ip, parent },
    )
    .sort((a, b) => Number(a.stamp - b.stamp));
}

/** The lines of Linux's `ftrace-ramoops-0`. `symbols` are in the order of their addresses, and were moved by `slide`. */
export function formatFtraceCalls(
  calls: readonly FtraceCall[],
  symbols: readonly KernelSymbol[],
  slide: bigint,
): string {
  const describe = (address: bigint, withOffset: boolean) => {
    let [low, high] = [-1, symbols.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((symbols[middle]?.address ?? 0n) + slide <= address) low = middle;
      else high = middle;
    }
    const [symbol, next] = [symbols[low], symbols[high]];
    if (!symbol || !next) return `0x${hex(address)}`;
    const offset = `+0x${hex(address - slide - symbol.address)}/0x${hex(next.address - symbol.address)}`;
    return withOffset ? symbol.name + offset : symbol.name;
  };
  const line = ({ cpu, stamp, ip, parent }: FtraceCall) =>
    `CPU:${cpu} ts:${stamp} ${hex(ip, 8)}  ${hex(parent, 8)}  ${describe(ip, false)} <- ${describe(parent, true)}\n`;
  return calls.map(line).join("");
}
