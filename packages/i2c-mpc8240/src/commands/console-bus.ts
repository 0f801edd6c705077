import { concatBytes, hex } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import type { I2cAdapter, I2cFailure, I2cMessage } from "../driver/adapter.ts";
import { busStuck } from "../findings.ts";

/** What U-Boot's device tree and configuration say of a bus. */
export interface ConsoleBusOptions {
  readonly name: string;
  readonly adapter: I2cAdapter;
  /** The default is 100 kHz. */
  readonly hertz?: number;
  /** Whether it is the current bus before any `i2c dev`. */
  readonly selected?: boolean;
  /** Addresses that `i2c probe` leaves alone. */
  readonly noProbe?: readonly number[];
  readonly chips?: readonly { readonly address: number; readonly name: string; readonly offsetBytes?: number }[];
  /** The one number that its driver returns for every failure. The default is an errno for each. */
  readonly errorCode?: number;
  /** As in U-Boot's sandbox: only these addresses can be reached, and any other is named in an error. */
  readonly emulated?: readonly number[];
}

/** A chip as the console knows it. Naming an address is enough to make one. */
export interface Chip {
  readonly address: number;
  readonly name: string;
  offsetBytes: number;
  flags: number;
}

/** Chip flags: send the offset again before each byte. */
const READ_BYTEWISE = 2;
export const WRITE_BYTEWISE = 4;

export const EINVAL = -22;
const ENOENT = -2;
const ERRNO: Record<I2cFailure, number> = { "no-acknowledge": -121, "arbitration-lost": -11, timeout: -110 };

/** Every edge of a byte is simulated, so it is charged as that many steps. */
const STEPS_PER_BYTE = 10;

/** A bus as U-Boot's driver model keeps it. Transfers return 0 or U-Boot's error number. */
export class ConsoleBus {
  readonly options: ConsoleBusOptions;
  readonly chips: Chip[];
  /** Whether its driver has been started. */
  active = false;
  #hertz: number;

  constructor(options: ConsoleBusOptions) {
    this.options = options;
    this.#hertz = options.hertz ?? 100e3;
    this.chips = (options.chips ?? []).map(({ offsetBytes = 1, ...chip }) => ({ ...chip, offsetBytes, flags: 0 }));
  }

  get hertz(): number {
    return this.#hertz;
  }

  set hertz(hertz: number) {
    this.#hertz = hertz;
    this.active = true;
    this.options.adapter.setSpeed(hertz);
  }

  activate(): this {
    if (!this.active) this.hertz = this.#hertz;
    return this;
  }

  chip(address: number): Chip {
    const known = this.chips.find((chip) => chip.address === address);
    if (known) return known;
    const chip = { address, name: `generic_${hex(address)}`, offsetBytes: 1, flags: 0 };
    this.chips.push(chip);
    return chip;
  }

  probe(shell: Shell, address: number): boolean {
    const found = this.#transfer(shell, address, [{ reading: false, data: new Uint8Array() }]) === 0;
    if (found) this.chip(address);
    return found;
  }

  read(shell: Shell, chip: Chip, offset: number, data: Uint8Array): number {
    if (chip.flags & READ_BYTEWISE) return bytewise(chip, offset, data, (...part) => this.read(shell, ...part));
    const messages = [
      { reading: false, data: offsetBytes(chip, offset) },
      { reading: true, data },
    ].filter((message) => message.data.length > 0);
    return this.#transfer(shell, chip.address, messages);
  }

  write(shell: Shell, chip: Chip, offset: number, data: Uint8Array): number {
    if (chip.flags & WRITE_BYTEWISE) return bytewise(chip, offset, data, (...part) => this.write(shell, ...part));
    return this.#transfer(shell, chip.address, [
      { reading: false, data: concatBytes([offsetBytes(chip, offset), data]) },
    ]);
  }

  #transfer(shell: Shell, address: number, messages: readonly Omit<I2cMessage, "address">[]): number {
    const { adapter, name, emulated, errorCode } = this.activate().options;
    for (const { data } of messages) shell.budget.spend(STEPS_PER_BYTE * (1 + data.length));
    if (emulated && !emulated.includes(address)) {
      shell.print(`       i2c_emul_find() No emulators for device '${this.chip(address).name}'\n`);
      return ENOENT;
    }
    if (messages.length === 0) return 0;
    const failure = adapter.transfer(messages.map((message) => ({ ...message, address: address & 0x7f })));
    if (failure === "timeout") shell.report(busStuck(`${name} timed out: something holds SCL or SDA low`));
    if (failure === "arbitration-lost") shell.report(busStuck(`${name} lost arbitration: something else drives SDA`));
    return failure ? (errorCode ?? ERRNO[failure]) : 0;
  }
}

const offsetBytes = ({ offsetBytes: length }: Chip, offset: number) =>
  Uint8Array.from({ length }, (_, i) => offset >>> (8 * (length - 1 - i)));

function bytewise(chip: Chip, offset: number, data: Uint8Array, move: (...part: [Chip, number, Uint8Array]) => number) {
  let error = chip.offsetBytes === 0 && data.length > 0 ? EINVAL : 0;
  for (let i = 0; i < data.length && !error; i++)
    error = move({ ...chip, flags: 0 }, offset + i, data.subarray(i, i + 1));
  return error;
}
