/** One client's connection. It ends, and never fails, however the client goes away. */
export interface Connection {
  readonly input: AsyncIterable<Uint8Array>;
  /** Resolves once more may be written. */
  write(bytes: Uint8Array): Promise<void>;
  close(): void;
}

/** Starts to take connections. `close` also ends those that are open. */
export type Listen = (accept: (connection: Connection) => void) => Promise<{ close(): void }>;

/** Thrown when a client leaves, or says something that the protocol has no answer to. */
export class Hangup extends Error {}

/** Reads exact amounts from chunks of any size. */
export class StreamReader {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #rest: Uint8Array = new Uint8Array();

  constructor(input: AsyncIterable<Uint8Array>) {
    this.#chunks = input[Symbol.asyncIterator]();
  }

  async read(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length; ) {
      if (this.#rest.length === 0) {
        const { done, value } = await this.#chunks.next();
        if (done) throw new Hangup();
        this.#rest = value;
      }
      const piece = this.#rest.subarray(0, length - filled);
      bytes.set(piece, filled);
      filled += piece.length;
      this.#rest = this.#rest.subarray(piece.length);
    }
    return bytes;
  }
}
