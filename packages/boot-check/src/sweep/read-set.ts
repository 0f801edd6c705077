/** The bytes of each medium that some boots have read. */
export class ReadSet {
  readonly #media = new Map<string, { ranges: [number, number][]; sorted: boolean }>();

  add(medium: string, start: number, length: number): void {
    const entry = this.#media.get(medium) ?? { ranges: [], sorted: false };
    this.#media.set(medium, entry);
    const last = entry.ranges.at(-1);
    if (last?.[1] === start) last[1] += length;
    else entry.ranges.push([start, start + length]);
    entry.sorted = false;
  }

  touches(medium: string, start: number, length: number): boolean {
    const entry = this.#media.get(medium);
    if (!entry) return false;
    if (!entry.sorted) Object.assign(entry, { ranges: disjoint(entry.ranges), sorted: true });
    let [low, high] = [0, entry.ranges.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((entry.ranges[middle]?.[1] ?? 0) > start) high = middle;
      else low = middle + 1;
    }
    return (entry.ranges[low]?.[0] ?? Infinity) < start + length;
  }
}

function disjoint(ranges: [number, number][]): [number, number][] {
  const merged: [number, number][] = [];
  for (const range of ranges.sort((a, b) => a[0] - b[0])) {
    const last = merged.at(-1);
    if (last && range[0] <= last[1]) last[1] = Math.max(last[1], range[1]);
    else merged.push(range);
  }
  return merged;
}
