import { type ByteOrder, formatSize, InputError, readUint } from "@dryboot/bytes";

export interface DecompressOptions {
  /** The most bytes that may come out. */
  readonly limit: number;
  /** What error messages call the input. */
  readonly name?: string;
  /** Skips the checksums of gzip, lzop and LZ4 files, as U-Boot does. */
  readonly unchecked?: boolean;
}

/** Reads one stream from the start of `input` and ignores what follows it. Throws a `DecompressError`. */
export type Decompressor = (input: Uint8Array, options: DecompressOptions) => Uint8Array;

export type Fault = "format" | "unsupported" | "corrupt" | "truncated" | "checksum" | "too-large";

export class DecompressError extends InputError {
  override readonly name = "DecompressError";
  readonly fault: Fault;
  /** What had come out before the fault. */
  readonly partial: Uint8Array;

  constructor(fault: Fault, reason: string, place: { file?: string; offset: number }, partial: Uint8Array) {
    super(reason, place);
    this.fault = fault;
    this.partial = partial;
  }
}

/** A decoder's two ends: input that cannot be overrun, and output that grows up to a limit. */
export class Stream {
  readonly input: Uint8Array;
  readonly options: DecompressOptions;
  /** The next byte of input. */
  position = 0;
  /** Replaced as it grows, so do not hold it across a write. */
  output = new Uint8Array(0);
  length = 0;
  readonly #format: string;

  constructor(format: string, input: Uint8Array, options: DecompressOptions) {
    this.#format = format;
    this.input = input;
    this.options = options;
  }

  get result(): Uint8Array {
    return this.output.subarray(0, this.length);
  }

  fail(fault: Fault, reason: string): never {
    const place = { file: this.options.name, offset: this.position };
    throw new DecompressError(fault, `${this.#format}: ${reason}`, place, this.result);
  }

  truncated(): never {
    return this.fail("truncated", "the data ends early");
  }

  tooLarge(): never {
    return this.fail("too-large", `it unpacks to more than the limit of ${formatSize(this.options.limit)}`);
  }

  byte(): number {
    return this.input[this.position++] ?? this.truncated();
  }

  take(count: number): Uint8Array {
    if (this.position + count > this.input.length) this.truncated();
    this.position += count;
    return this.input.subarray(this.position - count, this.position);
  }

  uint(size: number, order: ByteOrder = "little"): number {
    return readUint(this.take(size), 0, size, order);
  }

  expect(magic: readonly number[]): void {
    for (const byte of magic) if (this.byte() !== byte) this.fail("format", "wrong magic number");
  }

  /** Makes room for `count` more bytes, or as many as the limit leaves. Returns how many that is. */
  reserve(count: number): number {
    const needed = Math.min(this.length + count, this.options.limit);
    if (needed > this.output.length) {
      const size = Math.max(needed, 2 * this.output.length, Math.min(4 * this.input.length, 64 << 20));
      const larger = new Uint8Array(Math.min(size, this.options.limit));
      larger.set(this.result);
      this.output = larger;
    }
    return needed - this.length;
  }

  put(byte: number): void {
    if (this.length === this.output.length && this.reserve(1) === 0) this.tooLarge();
    this.output[this.length++] = byte;
  }

  write(bytes: Uint8Array): void {
    const room = this.reserve(bytes.length);
    this.output.set(bytes.subarray(0, room), this.length);
    this.length += room;
    if (room < bytes.length) this.tooLarge();
  }

  /** Moves bytes from the input to the output as they are. */
  literals(count: number): void {
    if (count > 16) this.write(this.take(count));
    else for (let i = 0; i < count; i++) this.put(this.byte());
  }

  /** Repeats earlier output, from no further back than offset `floor`. */
  repeat(distance: number, count: number, floor = 0): void {
    if (distance < 1 || distance > this.length - floor) this.fail("corrupt", "a match points before the start");
    const room = this.reserve(count);
    const { output } = this;
    const end = this.length + room;
    for (let i = this.length; i < end; i++) output[i] = output[i - distance] ?? 0;
    this.length = end;
    if (room < count) this.tooLarge();
  }
}

/** Makes a decompressor from a function that reads a stream to its end. */
export function decompressor(format: string, decode: (stream: Stream) => void): Decompressor {
  return (input, options) => {
    const stream = new Stream(format, input, options);
    decode(stream);
    return stream.result;
  };
}
