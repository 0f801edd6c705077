import { hex } from "@dryboot/bytes";
import { type Clock, MICROSECOND } from "@dryboot/register-bus";
import type { BuildOptions, DmaDriver, DmaResult } from "../driver/driver.ts";

export interface ConsoleChannel {
  readonly name: string;
  readonly driver: DmaDriver;
  /** Installs an interrupt handler, and returns a function that takes it away. Without it the channel is polled. */
  connect?(handler: () => void): () => void;
}

/** A channel as the console drives it. Its handler is in place only during its own transfers, not those made by `mw`. */
export class WatchedChannel {
  readonly name: string;
  readonly driver: DmaDriver;
  readonly #connect: ConsoleChannel["connect"];
  #disconnect: (() => void) | undefined;
  #error: string | undefined;

  constructor({ name, driver, connect }: ConsoleChannel) {
    this.name = name;
    this.driver = driver;
    this.#connect = connect;
  }

  /** Sets a transfer going, with no hold and no timer. */
  begin(start: (options: BuildOptions) => DmaResult, descriptorsOnPci = false): DmaResult {
    this.#service();
    const mode = { EOTIE: 1, EIE: 1, DL: +descriptorsOnPci, IRQS: +!this.#connect, PDE: 0, SAHE: 0, DAHE: 0 };
    const result = start({ start: true, mode });
    if (result !== "success") return result;
    this.#error = undefined;
    this.#disconnect ??= this.#connect?.(() => this.#service());
    return result;
  }

  halt(): void {
    this.driver.halt();
    this.#service();
  }

  /** Returns what went wrong, if anything. */
  wait(clock: Clock, timeout: number): string | undefined {
    const end = clock.now + timeout;
    for (let pause = 10 * MICROSECOND; this.driver.busy; pause *= 1.5) {
      if (clock.now >= end) return "still busy";
      clock.advance(Math.min(Math.round(pause), end - clock.now), "dma_wait");
    }
    // An interrupt that has just been raised is still on its way.
    clock.advance(10 * MICROSECOND, "dma_wait");
    this.#service();
    return this.#error;
  }

  status(): string {
    const { registers, current } = this.driver;
    const { CB, LME, PE } = registers.get("DSR");
    const { CTM } = registers.get("DMR");
    const error = LME ? "local memory error" : PE ? "PCI error" : this.#error;
    const state = CB ? "busy" : (error ?? (current.count > 0 ? "halted" : "idle"));
    const mode = CTM ? "direct" : `descriptor ${hex(registers.get("CDAR").CDA * 32, 8)}`;
    const { source, destination, count } = current;
    return `${this.name} ${state}, ${mode}, ${hex(source, 8)} -> ${hex(destination, 8)}, 0x${hex(count)} bytes left`;
  }

  #service(): void {
    const events = this.driver.serviceInterrupt();
    if (events.includes("pci-error")) this.#error = "PCI error";
    if (events.includes("local-memory-error")) this.#error = "local memory error";
    // Only the end matters here, and `wait` polls for it. A ring could otherwise interrupt every microsecond, for ever.
    if (this.driver.busy && !events.includes("end-of-segment")) return;
    this.#disconnect?.();
    this.#disconnect = undefined;
  }
}
