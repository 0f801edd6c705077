import { Line } from "@dryboot/register-bus";

/** One general-purpose pin. It comes out of reset as an input. */
export class GpioPin {
  /** The level at the pad. */
  readonly line = new Line();
  /** The bank's name and the pin's offset, such as `a3`. */
  readonly name: string;
  /** What the schematic calls it, as in `gpio-line-names`. */
  readonly lineName: string | undefined;
  /** The driver that has claimed it. */
  owner: string | undefined;
  #latch: boolean | undefined;
  #outside = false;

  constructor(name: string, lineName?: string) {
    this.name = name;
    this.lineName = lineName;
  }

  get isOutput(): boolean {
    return this.#latch !== undefined;
  }

  /** Makes it an output at this level. */
  drive(level: boolean): void {
    this.#latch = level;
    this.line.set(level);
  }

  /** Makes it an input. */
  release(): void {
    this.#latch = undefined;
    this.line.set(this.#outside);
  }

  /** Sets the level that the board around the chip gives it while it is an input. */
  pull(level: boolean): void {
    this.#outside = level;
    this.line.set(this.#latch ?? level);
  }
}

export interface GpioBankSpec {
  readonly bank: string;
  readonly pins: number;
  /** Line names, from pin 0. */
  readonly names?: readonly string[];
  /** The pins that read 1 as inputs. */
  readonly high?: readonly number[];
}

export class GpioBank {
  readonly name: string;
  readonly pins: readonly GpioPin[];

  constructor({ bank, pins, names = [], high = [] }: GpioBankSpec) {
    this.name = bank;
    this.pins = Array.from({ length: pins }, (_, offset) => new GpioPin(bank + offset, names[offset] || undefined));
    for (const offset of high) this.pins[offset]?.pull(true);
  }
}

/** Finds a pin as U-Boot does: by its number across all banks, by bank and offset, by its owner or by its line name. */
export function findPin(banks: readonly GpioBank[], name: string, byLineName = true): GpioPin | undefined {
  let number = /^\d/.test(name) ? Number.parseInt(name, 10) : Number.NaN;
  for (const bank of banks) {
    const inBank = name.toLowerCase().startsWith(bank.name.toLowerCase());
    const offset = name.slice(bank.name.length);
    const pin =
      bank.pins[number] ??
      (inBank && /^(\d+|0x[\da-f]+)$/i.test(offset) ? bank.pins[Number(offset)] : undefined) ??
      bank.pins.find(({ owner }) => owner === name) ??
      bank.pins.find(({ lineName }) => byLineName && lineName === name);
    if (pin) return pin;
    number -= bank.pins.length;
  }
  return undefined;
}
