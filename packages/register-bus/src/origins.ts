/** One deliberate placing of bytes in RAM: a file that was loaded, a kernel that was decompressed. */
export interface Load {
  /** Such as `mmc 0:2 /boot/Image`. */
  readonly source: string;
  /** Where the loader put it, in the loader's addresses. */
  readonly address: number;
  readonly size: number;
  /** The script line that did it. */
  readonly line?: number;
}

/** A run of written bytes, and the load that last wrote them, if one did. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly load?: Load;
}

/** Which load last wrote each byte. */
export class Origins {
  /** In order, with no overlaps. */
  spans: Span[] = [];

  /** Without a load, bytes count as written but keep the origin that they have: an edit in place. */
  record(start: number, end: number, load?: Load): void {
    if (end <= start) return;
    if (load) {
      this.#replace({ start, end, load });
      return;
    }
    const around = this.spans[this.#firstEndingAfter(start)];
    if (around && around.start <= start && end <= around.end) return;
    let position = start;
    for (const known of [...this.within(start, end), { start: end, end }]) {
      if (position < known.start) this.#replace({ start: position, end: known.start });
      position = known.end;
    }
  }

  /** The spans that touch a range, clipped to it. Bytes in no span were never written. */
  within(start: number, end: number): Span[] {
    const found: Span[] = [];
    for (let i = this.#firstEndingAfter(start); ; i++) {
      const span = this.spans[i];
      if (!span || span.start >= end) return found;
      found.push({ start: Math.max(span.start, start), end: Math.min(span.end, end), load: span.load });
    }
  }

  #replace({ start, end, load }: Span): void {
    // Neighbours that only touch are taken in too, so that pieces of one load join up.
    const first = this.#firstEndingAfter(start - 1);
    let last = first;
    while ((this.spans[last]?.start ?? Infinity) <= end) last++;
    const [left, right] = last > first ? [this.spans[first], this.spans[last - 1]] : [];
    const before = left && left.start < start ? [{ ...left, end: start }] : [];
    const after = right && right.end > end ? [{ ...right, start: end }] : [];
    const joined = {
      start: (before[0]?.load === load ? before.pop()?.start : undefined) ?? start,
      end: (after[0]?.load === load ? after.pop()?.end : undefined) ?? end,
      load,
    };
    this.spans.splice(first, last - first, ...before, joined, ...after);
  }

  #firstEndingAfter(position: number): number {
    let [low, high] = [0, this.spans.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.spans[middle]?.end ?? 0) > position) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
