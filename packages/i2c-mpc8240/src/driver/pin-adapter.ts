import { MILLISECOND, SECOND } from "@dryboot/register-bus";
import type { I2cBus } from "../bus/bus.ts";
import { type Action, type ByteResult, Master } from "../bus/master.ts";
import { addressByte, type I2cAdapter, type I2cFailure, type I2cMessage } from "./adapter.ts";

/** How long a slave may stretch one byte. */
const PATIENCE = 100 * MILLISECOND;

/** A master with no controller: software on the two pins. */
export class PinAdapter implements I2cAdapter {
  readonly #bus: I2cBus;
  readonly #master: Master;
  #period = SECOND / 100e3;
  #acknowledges = false;
  #lost = false;
  #last: ByteResult | undefined;

  constructor(bus: I2cBus) {
    this.#bus = bus;
    this.#master = new Master(bus.wires, bus.clock, {
      period: () => this.#period,
      acknowledges: () => this.#acknowledges,
      byteDone: (result) => {
        this.#last = result;
      },
      lost: () => {
        this.#lost = true;
      },
    });
  }

  setSpeed(hertz: number): void {
    this.#period = SECOND / Math.min(5e6, Math.max(1, hertz));
  }

  transfer(messages: readonly I2cMessage[]): I2cFailure | undefined {
    if (!this.#bus.clock.waitFor(() => !this.#master.busy, PATIENCE)) return "timeout";
    let failure: I2cFailure | undefined;
    for (const message of messages) failure ??= this.#exchange(message);
    const stopped = this.#run("stop");
    return failure ?? stopped;
  }

  recover(): boolean {
    this.#master.reset();
    this.#acknowledges = false;
    return !(this.#run("start") ?? this.#run("read") ?? this.#run("stop"));
  }

  #exchange({ address, reading, data }: I2cMessage): I2cFailure | undefined {
    let failure = this.#run("start") ?? this.#run(addressByte(address, reading));
    for (let i = 0; i < data.length && !failure; i++) {
      this.#acknowledges = i < data.length - 1;
      failure = this.#run(reading ? "read" : (data[i] ?? 0));
      if (reading) data[i] = this.#last?.byte ?? 0xff;
    }
    return failure;
  }

  #run(action: Action): I2cFailure | undefined {
    const master = this.#master;
    this.#lost = false;
    master.request(action);
    if (!this.#bus.clock.waitFor(() => master.pending.length === 0, PATIENCE + 10 * this.#period, "i2c_transfer")) {
      master.reset();
      return "timeout";
    }
    if (this.#lost) return "arbitration-lost";
    return typeof action === "number" && !this.#last?.acknowledged ? "no-acknowledge" : undefined;
  }
}
