import {
  type ByteSource,
  concatBytes,
  fromByteString,
  getLe,
  leBytes,
  readAt,
  sliceOf,
  sourceOf,
} from "@dryboot/bytes";

/** The selectors of QEMU's firmware configuration device. */
export const KEYS = {
  signature: 0x00,
  cpus: 0x05,
  kernelSize: 0x08,
  initrdSize: 0x0b,
  kernel: 0x11,
  initrd: 0x12,
  commandLineSize: 0x14,
  commandLine: 0x15,
  setupSize: 0x17,
  setup: 0x18,
  directory: 0x19,
  firstFile: 0x20,
} as const;

export const FILE_ENTRY_SIZE = 64;

export interface FwCfgSpec {
  readonly cpus?: number;
  /** QEMU's `-kernel`, `-initrd` and `-append`. */
  readonly kernel?: ByteSource;
  readonly initrd?: ByteSource;
  readonly append?: string;
  /** By name, such as `opt/org.example/role`. */
  readonly files?: Readonly<Record<string, Uint8Array>>;
}

const EMPTY = sourceOf(new Uint8Array());
const bigEndian = (size: number, value: number) => leBytes(size, value).reverse();

/** QEMU gives a bzImage's real-mode part as an item of its own. */
function setupSize(kernel: ByteSource): number {
  const header = readAt(kernel, 0, Math.min(kernel.size, 0x200));
  return getLe(header, 0x1fe, 2) === 0xaa55 ? Math.min(kernel.size, 512 * ((header[0x1f1] || 4) + 1)) : 0;
}

/** QEMU's fw_cfg: a selector chooses an item, and each read goes on from the last. Past the end it gives zeros. */
export class FwCfg {
  readonly #items = new Map<number, ByteSource>();
  #item: ByteSource = EMPTY;
  #offset = 0;

  constructor({ cpus = 1, kernel = EMPTY, initrd = EMPTY, append = "", files = {} }: FwCfgSpec) {
    const add = (key: number, bytes: Uint8Array) => this.#items.set(key, sourceOf(bytes));
    const addSized = (key: number, sizeKey: number, item: ByteSource) => {
      this.#items.set(key, item);
      add(sizeKey, leBytes(4, item.size));
    };
    add(KEYS.signature, fromByteString("QEMU"));
    add(KEYS.cpus, leBytes(2, cpus));
    const split = setupSize(kernel);
    addSized(KEYS.setup, KEYS.setupSize, sliceOf(kernel, 0, split));
    addSized(KEYS.kernel, KEYS.kernelSize, sliceOf(kernel, split, kernel.size - split));
    addSized(KEYS.initrd, KEYS.initrdSize, initrd);
    addSized(KEYS.commandLine, KEYS.commandLineSize, sourceOf(fromByteString(`${append}\0`)));
    const sorted = Object.entries(files).sort(([a], [b]) => (a < b ? -1 : 1));
    const entries = sorted.flatMap(([name, bytes], i) => {
      add(KEYS.firstFile + i, bytes);
      const padded = fromByteString(name.slice(0, 55).padEnd(56, "\0"));
      return [bigEndian(4, bytes.length), bigEndian(2, KEYS.firstFile + i), new Uint8Array(2), padded];
    });
    add(KEYS.directory, concatBytes([bigEndian(4, sorted.length), ...entries]));
  }

  select(key: number): void {
    this.#item = this.#items.get(key) ?? EMPTY;
    this.#offset = 0;
  }

  read(target: Uint8Array): Uint8Array {
    const length = Math.min(target.length, this.#item.size - this.#offset);
    target.fill(0, length);
    if (length > 0) this.#item.readInto(this.#offset, target.subarray(0, length));
    this.#offset += length;
    return target;
  }
}
