import { type Bus, type Clock, MILLISECOND, RegisterPort } from "@dryboot/register-bus";
import { I2C_OFFSET, i2cRegisters } from "../model/registers.ts";

/**
 * A polled driver that makes one bus cycle at a time, with a millisecond's pause around each, as user-space tools for
 * the MPC8245 do. A call that can fail returns whether it worked.
 */
export class I2cCycleDriver {
  readonly #port: RegisterPort<typeof i2cRegisters>;
  readonly #clock: Clock;
  #repeats = false;

  constructor(bus: Bus, eumbbar: number, clock: Clock) {
    this.#port = new RegisterPort(i2cRegisters, bus, eumbbar + I2C_OFFSET);
    this.#clock = clock;
  }

  init({ fdr = 0x29, address = 1 } = {}): void {
    this.#port.update("I2CCR", { MEN: 0 });
    this.#port.update("I2CFDR", { FDR: fdr });
    this.#port.update("I2CADR", { ADDR: address });
    this.#port.update("I2CCR", { MEN: 1 });
  }

  /** The second call before a `stop` makes a repeated START. */
  start(): boolean {
    if (this.#repeats) this.#pause();
    else if (!this.knownState()) return false;
    this.#port.update("I2CCR", { MSTA: 1, MTX: 1, RSTA: +this.#repeats });
    this.#pause();
    this.#repeats = !this.#repeats;
    return true;
  }

  stop(): void {
    this.#pause();
    this.#port.update("I2CCR", { MSTA: 0, MTX: 0, TXAK: 0 });
    this.#pause();
    this.#repeats = false;
  }

  write(byte: number): void {
    this.#pause();
    this.#port.write("I2CDR", byte);
    this.#pause();
  }

  /** A dummy read, then the real one. That starts one more byte, so acknowledged reads see every other byte. */
  read(acknowledge = false): number {
    this.#pause();
    this.#port.update("I2CCR", { MTX: 0, TXAK: +!acknowledge });
    this.#pause();
    this.#port.read("I2CDR");
    this.#pause();
    return this.#port.read("I2CDR");
  }

  /** Waits for the end of a byte. Whether the slave took it is `acknowledged`. */
  ackIn(): boolean {
    if (!this.#poll(100, "MIF", 1)) return false;
    this.#port.update("I2CSR", { MIF: 0 });
    return true;
  }

  get acknowledged(): boolean {
    return !this.#port.get("I2CSR").RXAK;
  }

  /** Waits for a free bus. */
  knownState(): boolean {
    return this.#poll(10, "MBB", 0);
  }

  #poll(tries: number, flag: "MIF" | "MBB", wanted: number): boolean {
    for (let i = 0; i < tries; i++) {
      this.#pause();
      if (this.#port.get("I2CSR")[flag] === wanted) return true;
    }
    return false;
  }

  #pause(): void {
    this.#clock.advance(MILLISECOND);
  }
}
