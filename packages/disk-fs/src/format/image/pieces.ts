import { type ByteSource, sourceOf } from "@dryboot/bytes";

/** An image that is zeros but for the pieces put in it. Files are read only when their bytes are asked for. */
export class Pieces implements ByteSource {
  readonly name: string | undefined;
  readonly size: number;
  readonly #pieces: { readonly offset: number; readonly source: ByteSource }[] = [];
  #sorted = true;

  constructor(size: number, name?: string) {
    this.size = size;
    this.name = name;
  }

  /** Pieces must not overlap. */
  put(offset: number, piece: ByteSource | Uint8Array): void {
    const source = piece instanceof Uint8Array ? sourceOf(piece) : piece;
    if (source.size > 0) this.#pieces.push({ offset, source });
    this.#sorted = false;
  }

  readInto(offset: number, target: Uint8Array): void {
    const pieces = this.#pieces;
    if (!this.#sorted) pieces.sort((a, b) => a.offset - b.offset);
    this.#sorted = true;
    target.fill(0);
    let [low, high] = [0, pieces.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((pieces[middle]?.offset ?? 0) <= offset) low = middle;
      else high = middle;
    }
    const end = offset + target.length;
    for (let piece = pieces[low]; piece && piece.offset < end; piece = pieces[++low]) {
      const [from, to] = [Math.max(offset, piece.offset), Math.min(end, piece.offset + piece.source.size)];
      if (from < to) piece.source.readInto(from - piece.offset, target.subarray(from - offset, to - offset));
    }
  }
}
