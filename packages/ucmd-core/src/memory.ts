import { type ByteSource, chunksOf, formatSize, hex, readCString, sourceOf } from "@dryboot/bytes";
import { type Address, type Bus, BusError, type Load, type Report } from "@dryboot/register-bus";
import type { DataWidth } from "./command.ts";
import { loadOverlap, unloadedRam } from "./findings.ts";

interface MemoryHost {
  readonly report: Report;
  line(): number | undefined;
  /** Hears how many bytes were moved. */
  moved(bytes: number): void;
}

const CHUNK = 1 << 20;

/** The address space as commands use it. An address where nothing answers throws, and the board crashes. */
export class Memory {
  readonly bus: Bus;
  readonly #host: MemoryHost;
  /** The latest load at each address. */
  readonly #loads = new Map<number, Load>();
  readonly #order = new WeakMap<Load, number>();
  #loadCount = 0;
  #program: Load | undefined;

  constructor(bus: Bus, host: MemoryHost) {
    this.bus = bus;
    this.#host = host;
  }

  /** One access, in the processor's byte order. */
  readValue(address: Address, width: DataWidth): bigint {
    if (width !== 8) return BigInt(this.bus.read(address, width));
    const [first, second] = [this.readValue(address, 4), this.readValue(BigInt(address) + 4n, 4)];
    return this.bus.byteOrder === "little" ? (second << 32n) | first : (first << 32n) | second;
  }

  writeValue(address: Address, width: DataWidth, value: bigint): void {
    if (width !== 8) {
      this.bus.write(address, width, Number(BigInt.asUintN(32, value)));
      return;
    }
    const little = this.bus.byteOrder === "little";
    this.writeValue(address, 4, little ? value : value >> 32n);
    this.writeValue(BigInt(address) + 4n, 4, little ? value >> 32n : value);
  }

  read(address: number, length: number): Uint8Array {
    this.#check(address, length, "read");
    const bytes = new Uint8Array(length);
    this.#host.moved(length);
    this.bus.readInto(address, bytes);
    return bytes;
  }

  /** The NUL-terminated string at an address, of at most `limit` bytes. */
  readString(address: number, limit = 0x10000): string {
    this.#check(address, 1, "read");
    return readCString(this.read(address, this.bus.reach(address, limit)));
  }

  /** A range to be read on demand; by default, up to the end of what is mapped there. */
  source(address: number, size = this.bus.reach(address, Number.MAX_SAFE_INTEGER - address)): ByteSource {
    return {
      name: `memory at 0x${hex(address)}`,
      size,
      readInto: (offset, target) => {
        this.#host.moved(target.length);
        this.bus.readInto(address + offset, target);
      },
    };
  }

  /** An edit in place: the bytes keep the origin that they have. */
  write(address: number, bytes: Uint8Array): void {
    this.#host.moved(bytes.length);
    this.bus.writeBytes(address, bytes);
  }

  /** Places something in RAM and records where it came from, such as `mmc 0:2 /boot/Image`. */
  load(address: number, data: Uint8Array | ByteSource, source: string): void {
    const from = data instanceof Uint8Array ? sourceOf(data) : data;
    const load = this.#begin(address, from.size, source);
    let offset = 0;
    for (const chunk of data instanceof Uint8Array ? [data] : chunksOf(from, CHUNK)) {
      this.#host.moved(chunk.length);
      this.bus.writeBytes(address + offset, chunk, load);
      offset += chunk.length;
    }
  }

  /** As `load`, for a whole file from a disk or a network. U-Boot remembers the last such file that is an EFI program. */
  loadFile(address: number, data: Uint8Array | ByteSource, source: string): void {
    this.load(address, data, source);
    const [size, known] = [data instanceof Uint8Array ? data.length : data.size, this.#program];
    if (known && address + size >= known.address && known.address + known.size >= address) this.#program = undefined;
    if (size >= 64 && this.bus.spans(address, 1)[0]?.load && this.readString(address, 2) === "MZ")
      this.#program = this.loadAt(address);
  }

  /** The file that `bootefi` can start without being told its size. */
  get program(): Load | undefined {
    return this.#program;
  }

  /** Moves bytes as `memmove` does. The copy takes the source of the original, unless given one. */
  copy(to: number, from: number, size: number, source = this.sourceAt(from) ?? `a copy of 0x${hex(from)}`): void {
    this.#check(from, size, "read");
    const load = this.#begin(to, size, source);
    const chunks = Math.ceil(size / CHUNK);
    for (let i = 0; i < chunks; i++) {
      const offset = (to > from ? chunks - 1 - i : i) * CHUNK;
      this.bus.writeBytes(to + offset, this.read(from + offset, Math.min(CHUNK, size - offset)), load);
    }
  }

  /** The latest load that started at an address, even if it has been overwritten since. */
  loadAt(address: number): Load | undefined {
    return this.#loads.get(address);
  }

  /** Where the byte at an address came from. */
  sourceAt(address: number): string | undefined {
    return this.bus.spans(address, 1)[0]?.load?.source;
  }

  /**
   * Says that a command is about to rely on a range as `role`, such as "the initrd". Reports any of it that was
   * overwritten or never loaded, and returns its source. With no size, the range is all that was loaded there.
   */
  use(address: number, size: number | undefined, role: string): string | undefined {
    const load = this.loadAt(address);
    const extent = this.bus.reach(address, size ?? load?.size ?? 1);
    const age = (other: Load) => this.#order.get(other) ?? 0;
    const intruders = new Map<Load, { start: number; end: number }>();
    let good = 0;
    for (const { start, end, load: other } of this.bus.spans(address, extent)) {
      const foreign = load && other && other !== load;
      if (foreign && start < address + load.size) {
        intruders.set(other, { start: intruders.get(other)?.start ?? start, end: Math.min(end, address + load.size) });
      }
      // Past the load, the start of another load may be meant, as with joined initrds. The rest of an older one is not.
      const stale = foreign && age(other) < age(load) && other.address !== start;
      if (!stale) good += end - start;
    }
    if (load) for (const [other, range] of intruders) this.#reportOverlap(load, other, range, role);
    if (good === 0 && extent > 0) {
      this.#host.report(unloadedRam(`Nothing has been loaded at 0x${hex(address)}, which is used as ${role}`));
    } else if (good < extent) {
      const loaded = load ? `${load.source} is only 0x${hex(load.size)}` : `only 0x${hex(good)} were loaded`;
      this.#host.report(unloadedRam(`0x${hex(extent)} bytes at 0x${hex(address)} are used as ${role}, but ${loaded}`));
    }
    return load?.source ?? this.sourceAt(address);
  }

  #reportOverlap(victim: Load, by: Load, { start, end }: { start: number; end: number }, role: string): void {
    const [first, last] = [start === victim.address, end === victim.address + victim.size];
    const amount = formatSize(end - start);
    const part = first && last ? "all" : first ? `the first ${amount}` : last ? `the last ${amount}` : amount;
    const range = ({ address, size }: Load) => `0x${hex(address)}-0x${hex(address + size - 1)}`;
    const message = `${by.source} (${range(by)}) overwrote ${part} of ${victim.source} (${range(victim)}), ${role}`;
    this.#host.report({ ...loadOverlap(message), line: by.line });
  }

  #begin(address: number, size: number, source: string): Load {
    const load = { source, address, size, line: this.#host.line() };
    if (size > 0) this.#loads.set(address, load);
    this.#order.set(load, ++this.#loadCount);
    return load;
  }

  #check(address: number, length: number, access: "read" | "write"): void {
    const reach = this.bus.reach(address, length);
    if (reach < length) throw new BusError(address + reach, access);
  }
}
