import { swapBytes } from "@dryboot/bytes";
import type { Bus } from "./device.ts";
import { type RegisterMap, type RegisterSpec, rangeOf } from "./registers.ts";

type Name<Map extends RegisterMap> = keyof Map["registers"] & string;

/** A register's value, taken apart. */
export type Fields<Map extends RegisterMap, R extends keyof Map["registers"]> = {
  -readonly [F in keyof Map["registers"][R]["fields"]]: number;
};

type Ranges = readonly { name: string; shift: number; mask: number }[];
const knownRanges = new WeakMap<RegisterSpec, Ranges>();

/** Worked out once for each register, as a driver that polls asks again and again. */
function rangesOf(spec: RegisterSpec): Ranges {
  let ranges = knownRanges.get(spec);
  if (!ranges) {
    ranges = Object.entries(spec.fields).map(([name, field]) => ({ name, ...rangeOf(field) }));
    knownRanges.set(spec, ranges);
  }
  return ranges;
}

/** A driver's view of a unit: its registers by name, through a bus, with bytes swapped where the orders differ. */
export class RegisterPort<Map extends RegisterMap> {
  readonly #map: Map;
  readonly #bus: Pick<Bus, "byteOrder" | "read" | "write">;
  readonly #base: number;

  constructor(map: Map, bus: Pick<Bus, "byteOrder" | "read" | "write">, base: number) {
    this.#map = map;
    this.#bus = bus;
    this.#base = base;
  }

  read(name: Name<Map>): number {
    const { offset, width = this.#map.width } = this.#spec(name);
    return this.#ordered(this.#bus.read(this.#base + offset, width), width);
  }

  write(name: Name<Map>, value: number): void {
    const { offset, width = this.#map.width } = this.#spec(name);
    this.#bus.write(this.#base + offset, width, this.#ordered(value, width));
  }

  /** One read, as fields. */
  get<R extends Name<Map>>(name: R): Fields<Map, R> {
    const value = this.read(name);
    const fields: Record<string, number> = {};
    for (const { name: field, mask, shift } of rangesOf(this.#spec(name))) fields[field] = (value & mask) >>> shift;
    return fields as Fields<Map, R>;
  }

  /** One write. Fields that are not given are zero. */
  set<R extends Name<Map>>(name: R, fields: Partial<Fields<Map, R>>): void {
    this.write(name, this.#merge(name, 0, fields));
  }

  /** A read, then a write that changes only these fields. */
  update<R extends Name<Map>>(name: R, fields: Partial<Fields<Map, R>>): void {
    this.write(name, this.#merge(name, this.read(name), fields));
  }

  #merge(name: Name<Map>, old: number, fields: Readonly<Record<string, number | undefined>>): number {
    let value = old;
    for (const { name: field, mask, shift } of rangesOf(this.#spec(name))) {
      const given = fields[field];
      if (given !== undefined) value = (value & ~mask) | ((given << shift) & mask);
    }
    return value >>> 0;
  }

  #spec(name: string): RegisterSpec {
    const spec = this.#map.registers[name];
    if (!spec) throw new RangeError(`${this.#map.name} has no register ${name}`);
    return spec;
  }

  #ordered(value: number, width: number): number {
    return this.#map.byteOrder === this.#bus.byteOrder ? value : swapBytes(value, width);
  }
}
