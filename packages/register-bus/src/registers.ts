import { type ByteOrder, hex, swapBytes } from "@dryboot/bytes";
import type { AccessSize, Device } from "./device.ts";
import type { Report } from "./finding.ts";
import { byteSwapped, reservedBits, unknownRegister } from "./findings.ts";
import type { Stateful } from "./state.ts";

/** Read and write, read only, write only (reads as 0), write 1 to clear, write 0 to clear, or cleared by a read. */
export type FieldAccess = "rw" | "ro" | "wo" | "w1c" | "w0c" | "rc";

export interface FieldSpec {
  /** One bit, or `[highest, lowest]`. Bit 0 is the least significant. */
  readonly bits: number | readonly [number, number];
  /** The default is `rw`. */
  readonly access?: FieldAccess;
  readonly about?: string;
}

export interface RegisterSpec {
  readonly offset: number;
  /** The default is the map's `width`. */
  readonly width?: AccessSize;
  readonly reset?: number;
  readonly about?: string;
  /** Bits in no field are reserved: they keep their reset value. */
  readonly fields: Readonly<Record<string, FieldSpec>>;
}

/** A unit's registers, as its datasheet lists them. It feeds the model, the bus trace and the docs. */
export interface RegisterMap {
  readonly name: string;
  readonly size: number;
  readonly width: AccessSize;
  readonly byteOrder: ByteOrder;
  readonly registers: Readonly<Record<string, RegisterSpec>>;
}

/** Keeps the names in a map as types. */
export const defineRegisters = <const Map extends RegisterMap>(map: Map): Map => map;

/** The unit's own view of a register or field: no access rules and no hooks. */
export interface Cell {
  value: number;
}

export interface Field extends Cell {
  /** The field's bits, in place. */
  readonly mask: number;
}

export interface RegisterHooks {
  /** Runs before the bus takes the value, to bring it up to date. */
  beforeRead?(): void;
  afterRead?(): void;
  /** Runs once the access rules are applied. `written` is what the bus sent, with other byte lanes zero. */
  afterWrite?(previous: number, written: number): void;
}

export type Registers<Map extends RegisterMap> = {
  readonly [R in keyof Map["registers"]]: Cell & { readonly [F in keyof Map["registers"][R]["fields"]]: Field };
};

export function rangeOf({ bits }: FieldSpec): { shift: number; mask: number } {
  const [high, low] = typeof bits === "number" ? [bits, bits] : bits;
  return { shift: low, mask: (2 ** (high + 1) - 2 ** low) | 0 };
}

/** All that an access needs is copied here: specs and hooks come in many shapes, which the engine reads slowly. */
class Register {
  /** Held as a signed 32-bit integer, which the engine keeps unboxed. */
  bits = 0;
  readonly masks: Record<FieldAccess, number> = { rw: 0, ro: 0, wo: 0, w1c: 0, w0c: 0, rc: 0 };
  readonly reserved: number;
  readonly name: string;
  readonly spec: RegisterSpec;
  readonly offset: number;
  readonly width: AccessSize;
  readonly hooks: RegisterHooks;

  constructor(name: string, spec: RegisterSpec, width: AccessSize, hooks: RegisterHooks) {
    this.name = name;
    this.spec = spec;
    this.offset = spec.offset;
    this.width = width;
    this.hooks = { beforeRead: hooks.beforeRead, afterRead: hooks.afterRead, afterWrite: hooks.afterWrite };
    for (const field of Object.values(spec.fields)) this.masks[field.access ?? "rw"] |= rangeOf(field).mask;
    this.reserved = ~Object.values(this.masks).reduce((all, mask) => all | mask, spec.reset ?? 0);
  }
}

/** Each takes its fields as properties, and so has a shape of its own. That is why it is not a `FieldView`. */
class RegisterView implements Cell {
  readonly #register: Register;

  constructor(register: Register) {
    this.#register = register;
  }

  get value(): number {
    return this.#register.bits >>> 0;
  }

  set value(value: number) {
    this.#register.bits = value | 0;
  }
}

class FieldView implements Field {
  readonly #mask: number;
  readonly #shift: number;
  readonly #register: Register;

  constructor(register: Register, { shift, mask }: { shift: number; mask: number }) {
    this.#mask = mask;
    this.#shift = shift;
    this.#register = register;
  }

  get mask(): number {
    return this.#mask >>> 0;
  }

  get value(): number {
    return (this.#register.bits & this.#mask) >>> this.#shift;
  }

  set value(value: number) {
    this.#register.bits = (this.#register.bits & ~this.#mask) | ((value << this.#shift) & this.#mask);
  }
}

const PAGE_BITS = 8;
const PAGE_MASK = (1 << PAGE_BITS) - 1;

/** A map of registers as a device: it applies the access rules and byte lanes, and calls the unit's hooks. */
export class RegisterFile<Map extends RegisterMap = RegisterMap> implements Device, Stateful<Record<string, number>> {
  readonly map: Map;
  readonly name: string;
  readonly size: number;
  readonly byteOrder: ByteOrder;
  /** `registers.CR.value` is a register, and `registers.CR.EN.value` one of its fields. */
  readonly registers: Registers<Map>;
  readonly #all: Register[];
  /** The register under each byte, in pages, as a map may be large and almost empty. */
  readonly #pages: ((Register | undefined)[] | undefined)[] = [];
  readonly #little: boolean;
  readonly #report: Report | undefined;

  constructor(map: Map, hooks: { readonly [R in keyof Map["registers"]]?: RegisterHooks } = {}, report?: Report) {
    this.map = map;
    this.name = map.name;
    this.size = map.size;
    this.byteOrder = map.byteOrder;
    this.#little = map.byteOrder === "little";
    this.#report = report;
    this.#all = Object.entries(map.registers).map(
      ([name, spec]) => new Register(name, spec, spec.width ?? map.width, hooks[name] ?? {}),
    );
    const views = this.#all.map((register) => {
      for (let i = 0; i < register.width; i++) this.#place(register.offset + i, register);
      const whole = new RegisterView(register);
      const fields = Object.entries(register.spec.fields).map(([name, spec]) => [
        name,
        new FieldView(register, rangeOf(spec)),
      ]);
      return [register.name, Object.assign(whole, Object.fromEntries(fields))];
    });
    this.registers = Object.fromEntries(views);
    this.reset();
  }

  reset(): void {
    for (const register of this.#all) register.bits = (register.spec.reset ?? 0) | 0;
  }

  read(offset: number, size: AccessSize): number {
    const register = this.#at(offset);
    if (!register) return this.#missing("read", offset);
    if (offset + size > register.offset + register.width) return this.#readBytes(offset, size);
    const shift = this.#laneShift(offset - register.offset, size, register.width);
    const lanes = (-1 >>> (32 - 8 * size)) << shift;
    register.hooks.beforeRead?.();
    const value = (register.bits & ~register.masks.wo & lanes) >>> shift;
    register.bits &= ~(register.masks.rc & lanes);
    register.hooks.afterRead?.();
    return value;
  }

  write(offset: number, size: AccessSize, value: number): void {
    const register = this.#at(offset);
    if (!register) {
      this.#missing("write", offset);
      return;
    }
    if (offset + size > register.offset + register.width) {
      this.#writeBytes(offset, size, value);
      return;
    }
    const shift = this.#laneShift(offset - register.offset, size, register.width);
    const lanes = (-1 >>> (32 - 8 * size)) << shift;
    const written = (value << shift) & lanes;
    const { rw, wo, w1c, w0c } = register.masks;
    if (written & register.reserved) this.#reportReserved(register, written >>> 0, size);
    const previous = register.bits;
    const stored = (rw | wo) & lanes;
    register.bits = ((previous & ~stored) | (written & stored)) & ~(written & w1c) & ~(~written & w0c & lanes);
    register.hooks.afterWrite?.(previous >>> 0, written >>> 0);
  }

  describe(offset: number, size: AccessSize, value: number): string | undefined {
    const register = this.#at(offset);
    if (!register) return undefined;
    const bits = value << this.#laneShift(offset - register.offset, Math.min(size, register.width), register.width);
    const fields = Object.entries(register.spec.fields).flatMap(([name, spec]) => {
      const { shift, mask } = rangeOf(spec);
      if ((bits & mask) === 0) return [];
      return typeof spec.bits === "number" ? name : `${name}=0x${hex((bits & mask) >>> shift)}`;
    });
    return [register.name, ...fields].join(" ");
  }

  saveState(): Record<string, number> {
    return Object.fromEntries(this.#all.map((register) => [register.name, register.bits >>> 0]));
  }

  /** A register that the state lacks takes its reset value. */
  restoreState(state: Record<string, number>): void {
    for (const register of this.#all) register.bits = (state[register.name] ?? register.spec.reset ?? 0) | 0;
  }

  /** An access that spans registers. */
  #readBytes(offset: number, size: AccessSize): number {
    let value = 0;
    for (let i = 0; i < size; i++) value |= this.read(offset + i, 1) << this.#laneShift(i, 1, size);
    return value >>> 0;
  }

  #writeBytes(offset: number, size: AccessSize, value: number): void {
    for (let i = 0; i < size; i++) this.write(offset + i, 1, (value >>> this.#laneShift(i, 1, size)) & 0xff);
  }

  #at(offset: number): Register | undefined {
    return this.#pages[offset >> PAGE_BITS]?.[offset & PAGE_MASK];
  }

  #place(offset: number, register: Register): void {
    const pages = this.#pages;
    while (pages.length <= offset >> PAGE_BITS) pages.push(undefined);
    const page = pages[offset >> PAGE_BITS] ?? new Array(PAGE_MASK + 1).fill(undefined);
    page[offset & PAGE_MASK] = register;
    pages[offset >> PAGE_BITS] = page;
  }

  /** Where `size` bytes at `position` lie in a value of `width` bytes. */
  #laneShift(position: number, size: number, width: number): number {
    return 8 * (this.#little ? position : width - size - position);
  }

  #missing(access: string, offset: number): 0 {
    this.#report?.(unknownRegister(`${this.name} has no register at offset 0x${hex(offset)}; a ${access} went there`));
    return 0;
  }

  #reportReserved({ name, reserved, width }: Register, written: number, size: AccessSize): void {
    if (!this.#report) return;
    const got = `${this.name} ${name} got 0x${hex(written, 2 * width)}`;
    const swapped = swapBytes(written, width);
    this.#report(
      size > 1 && size === width && (swapped & reserved) === 0
        ? byteSwapped(`${got}, which looks like 0x${hex(swapped, 2 * width)} with its bytes reversed`)
        : reservedBits(`${got}, but bits 0x${hex((written & reserved) >>> 0)} are reserved`),
    );
  }
}
