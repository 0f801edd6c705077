import { hex } from "@dryboot/bytes";
import {
  type AccessSize,
  type Address,
  type AddressSpace,
  type Bus,
  BusError,
  type Device,
  type Load,
} from "@dryboot/register-bus";

export const allOnes = (size: AccessSize): number => 2 ** (8 * size) - 1;

export interface MasterHooks {
  /** Whether the chip may master the bus. */
  enabled(): boolean;
  /** Runs an access with the chip's own targets silent: it does not answer its own cycles. */
  alone<T>(access: () => T): T;
  aborted(): void;
}

/** A PCI space as the chip masters it. A master abort is a `BusError`. */
export class PciMaster implements Bus {
  readonly byteOrder = "little";
  readonly space: AddressSpace;
  readonly #hooks: MasterHooks;

  constructor(space: AddressSpace, hooks: MasterHooks) {
    this.space = space;
    this.#hooks = hooks;
  }

  read(address: Address, size: AccessSize): number {
    return this.#cycle(address, "read", () => this.space.read(address, size));
  }

  write(address: Address, size: AccessSize, value: number): void {
    this.#cycle(address, "write", () => this.space.write(address, size, value));
  }

  readInto(address: Address, target: Uint8Array): void {
    this.#cycle(address, "read", () => this.space.readInto(address, target));
  }

  writeBytes(address: Address, bytes: Uint8Array, load?: Load): void {
    this.#cycle(address, "write", () => this.space.writeBytes(address, bytes, load));
  }

  reach(address: Address, length: number): number {
    return this.#hooks.enabled() ? this.space.reach(address, length) : 0;
  }

  lend(address: number, length: number): Uint8Array | undefined {
    return this.#hooks.enabled() ? this.#hooks.alone(() => this.space.lend(address, length)) : undefined;
  }

  spans(address: number, length: number) {
    return this.space.spans(address, length);
  }

  #cycle<T>(address: Address, kind: "read" | "write", access: () => T): T {
    try {
      if (!this.#hooks.enabled()) throw new BusError(address, kind);
      return this.#hooks.alone(access);
    } catch (error) {
      if (error instanceof BusError) this.#hooks.aborted();
      throw error;
    }
  }
}

/** Names an access that goes on into another address space. */
function describeIn(space: AddressSpace, address: number, ...access: [AccessSize, number, "read" | "write"]): string {
  const found = space.mappings.find(({ base, device }) => base <= address && address < Number(base) + device.size);
  if (!found) return `0x${hex(address)} (master abort)`;
  return `${found.device.name} ${found.device.describe?.(address - Number(found.base), ...access) ?? ""}`.trimEnd();
}

/** A PCI space as the core sees it. A master abort reads as all ones and is no exception. */
export function outbound(name: string, master: PciMaster, onAbort?: (error: BusError) => void): Device {
  const tolerate = <T>(access: () => T): T | undefined => {
    try {
      return access();
    } catch (error) {
      if (!(error instanceof BusError)) throw error;
      onAbort?.(error);
      return undefined;
    }
  };
  return {
    name,
    size: 2 ** 32,
    byteOrder: "little",
    read: (offset, size) => tolerate(() => master.read(offset, size)) ?? allOnes(size),
    write: (offset, size, value) => tolerate(() => master.write(offset, size, value)),
    readInto: (offset, target) => tolerate(() => master.readInto(offset, target.fill(0xff))),
    writeBytes: (offset, bytes, load) => tolerate(() => master.writeBytes(offset, bytes, load)),
    spans: (offset, length) => master.spans(offset, length),
    describe: (offset, ...access) => describeIn(master.space, offset, ...access),
  };
}

/** Local memory as another master sees it from PCI. */
export function inbound(name: string, memory: AddressSpace, silent: () => boolean): Device {
  const check = (offset: number, kind: "read" | "write") => {
    if (silent()) throw new BusError(offset, kind);
    return memory;
  };
  return {
    name,
    size: 2 ** 32,
    byteOrder: memory.byteOrder,
    read: (offset, size) => check(offset, "read").read(offset, size),
    write: (offset, size, value) => check(offset, "write").write(offset, size, value),
    readInto: (offset, target) => check(offset, "read").readInto(offset, target),
    writeBytes: (offset, bytes, load) => check(offset, "write").writeBytes(offset, bytes, load),
    lend: (offset, length) => (silent() ? undefined : memory.lend(offset, length)),
  };
}
