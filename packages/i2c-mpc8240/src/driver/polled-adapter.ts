import { type Bus, type Clock, MILLISECOND, SECOND } from "@dryboot/register-bus";
import { fdrFor, sclDivider } from "../model/registers.ts";
import type { I2cAdapter, I2cFailure, I2cMessage } from "./adapter.ts";
import { I2cDriver, type I2cRequest, type I2cStatus } from "./driver.ts";

export interface PolledAdapterOptions {
  readonly bus: Bus;
  readonly eumbbar: number;
  readonly clock: Clock;
  /** The memory bus clock in hertz. */
  readonly frequency: number;
}

/** U-Boot's own slave address, and its patience with one byte. */
const OWN_ADDRESS = 0x7f;
const PATIENCE = 250 * MILLISECOND;
const BYTE_CLOCKS = 9.5;

const FAILURES: Partial<Record<I2cStatus, I2cFailure>> = {
  "transmit-error": "no-acknowledge",
  "receive-error": "no-acknowledge",
  "arbitration-lost": "arbitration-lost",
};

/** Whole transfers on the MPC8240's unit: `I2cDriver`, with its timer event called once for each byte's time. */
export class PolledAdapter implements I2cAdapter {
  readonly #options: PolledAdapterOptions;
  readonly #driver: I2cDriver;
  #hertz = 100e3;
  #byteTime = MILLISECOND;

  constructor(options: PolledAdapterOptions) {
    this.#options = options;
    this.#driver = new I2cDriver(options.bus, options.eumbbar);
  }

  setSpeed(hertz: number): void {
    this.#hertz = hertz;
    this.#init();
  }

  transfer(messages: readonly I2cMessage[]): I2cFailure | undefined {
    if (!this.#driver.registers.get("I2CCR").MEN) this.#init();
    if (!this.#waitUntilFree()) return "timeout";
    this.#driver.registers.write("I2CSR", 0);
    let failure: I2cFailure | undefined;
    for (const [i, message] of messages.entries()) {
      failure ??= this.#exchange(message, { continued: i > 0, stop: i === messages.length - 1 });
    }
    if (failure === "timeout") this.#init();
    else if (failure !== "arbitration-lost") this.#waitUntilFree();
    return failure;
  }

  recover(): boolean {
    const { registers } = this.#driver;
    this.#init();
    // A byte received with no address before it is nine clocks with SDA left alone.
    registers.update("I2CCR", { MSTA: 1, TXAK: 1 });
    registers.read("I2CDR");
    const clocked = this.#poll(() => registers.get("I2CSR").MIF === 1) && !registers.get("I2CSR").MAL;
    this.#driver.stop();
    registers.write("I2CSR", 0);
    return clocked && this.#waitUntilFree();
  }

  #init(): void {
    const { frequency } = this.#options;
    const { DFFSR } = this.#driver.registers.get("I2CFDR");
    const fdr = fdrFor(frequency / Math.max(1, this.#hertz), DFFSR);
    this.#byteTime = Math.ceil((BYTE_CLOCKS * sclDivider(fdr, DFFSR) * SECOND) / frequency);
    this.#driver.init({ fdr, address: OWN_ADDRESS });
  }

  #exchange({ address, reading, data }: I2cMessage, request: I2cRequest): I2cFailure | undefined {
    const driver = this.#driver;
    let status = reading ? driver.get(address, data, request) : driver.put(address, data, request);
    while (status === "success" || status === "address") {
      this.#poll(() => {
        status = driver.timerEvent();
        return status !== "no-event";
      });
    }
    return status === "buffer-empty" || status === "buffer-full" ? undefined : (FAILURES[status] ?? "timeout");
  }

  #waitUntilFree(): boolean {
    const free = () => !this.#driver.registers.get("I2CSR").MBB;
    return free() || this.#poll(free);
  }

  /** Waits first, and longer each time, which keeps a bus trace short. */
  #poll(done: () => boolean): boolean {
    const { clock } = this.#options;
    const end = clock.now + PATIENCE;
    for (let pause = this.#byteTime; clock.now < end; pause *= 2) {
      clock.advance(Math.min(pause, end - clock.now), "i2c_transfer");
      if (done()) return true;
    }
    return false;
  }
}
