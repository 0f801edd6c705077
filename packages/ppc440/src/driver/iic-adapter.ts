import type { I2cAdapter, I2cFailure, I2cMessage } from "@dryboot/i2c-mpc8240";
import { type Bus, type Clock, MICROSECOND, MILLISECOND, RegisterPort } from "@dryboot/register-bus";
import { IIC_BUFFER, iicRegisters } from "../model/iic-registers.ts";

const PATIENCE = 10 * MILLISECOND;
const FAST = 400e3;
const RECOVERY_CLOCKS = 100;

/** Whole transfers on the IIC controller, polled, four bytes at a time. */
export class IicAdapter implements I2cAdapter {
  readonly #port: RegisterPort<typeof iicRegisters>;
  readonly #clock: Clock;

  constructor(bus: Bus, base: number, clock: Clock) {
    this.#port = new RegisterPort(iicRegisters, bus, base);
    this.#clock = clock;
  }

  /** The controller has two speeds, 100 and 400 kHz. */
  setSpeed(hertz: number): void {
    this.#port.set("MDCNTL", { FSM: +(hertz >= FAST), FMDB: 1, EUBS: 1, HSCL: 1 });
  }

  transfer(messages: readonly I2cMessage[]): I2cFailure | undefined {
    let failure: I2cFailure | undefined;
    for (const [i, message] of messages.entries()) {
      // It cannot send an address alone, so a probe reads a byte. That is what upsets write-only chips.
      const sent = message.data.length > 0 ? message : { ...message, reading: true, data: new Uint8Array(1) };
      failure ??= this.#exchange(sent, i === messages.length - 1);
    }
    return failure;
  }

  recover(): boolean {
    const port = this.#port;
    const free = () => port.read("DIRECTCNTL") === iicRegisters.registers.DIRECTCNTL.reset;
    port.set("XTCNTLSS", { SRST: 1 });
    for (let i = 0; i < 2 * RECOVERY_CLOCKS && !free(); i++) {
      port.set("DIRECTCNTL", { SDAC: 1, SCC: i % 2 });
      this.#clock.advance(5 * MICROSECOND, "i2c_init");
    }
    const freed = free();
    port.set("XTCNTLSS", {});
    return freed;
  }

  #exchange({ address, reading, data }: I2cMessage, last: boolean): I2cFailure | undefined {
    const port = this.#port;
    if (port.get("STS").PT) return "timeout";
    port.update("MDCNTL", { FMDB: 1 });
    port.write("LMADR", address << 1);
    for (let done = 0; done < data.length; done += IIC_BUFFER) {
      const part = data.subarray(done, done + IIC_BUFFER);
      const more = done + part.length < data.length;
      if (!reading) for (const byte of part) port.write("MDBUF", byte);
      port.set("CNTL", { PT: 1, READ: +reading, TCT: part.length - 1, CHT: +more, RPST: +(!more && !last) });
      const failure = this.#wait();
      if (failure) return failure;
      if (reading) for (const i of part.keys()) part[i] = port.read("MDBUF");
    }
    return undefined;
  }

  #wait(): I2cFailure | undefined {
    for (let pause = 40 * MICROSECOND; pause < PATIENCE; pause *= 1.5) {
      this.#clock.advance(Math.round(pause), "i2c_transfer");
      const { PT, ERR } = this.#port.get("STS");
      if (PT) continue;
      if (!ERR) return undefined;
      return this.#port.get("EXTSTS").LA ? "arbitration-lost" : "no-acknowledge";
    }
    return "timeout";
  }
}
