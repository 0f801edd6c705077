import { type Bus, RegisterPort } from "@dryboot/register-bus";
import { I2C_OFFSET, i2cRegisters } from "../model/registers.ts";
import { addressByte } from "./adapter.ts";

/**
 * `success`: under way. `address`: an address byte has gone by, and data follows. `buffer-empty` and `buffer-full`: the
 * request is complete. `transmit-error` and `receive-error`: the other side refused a byte, or there was no buffer for it.
 */
export type I2cStatus =
  | "success"
  | "address"
  | "buffer-empty"
  | "buffer-full"
  | "transmit-error"
  | "receive-error"
  | "bus-busy"
  | "arbitration-lost"
  | "no-event"
  | "error";

export interface I2cSetup {
  /** I2CFDR's divider code. */
  readonly fdr: number;
  /** Its own address, as a slave. */
  readonly address: number;
  readonly interrupts?: boolean;
}

export interface I2cRequest {
  /** Whether a STOP follows the last byte. The default is yes; without it, the bus stays held. */
  readonly stop?: boolean;
  /** Begin with a repeated START, on a bus that is still held. */
  readonly continued?: boolean;
}

interface Job {
  readonly data: Uint8Array;
  done: number;
}

/** The interrupt-driven driver. A request only starts the work; `serviceInterrupt` or `timerEvent` carries it on. */
export class I2cDriver {
  /** Gets and sets any register, by field. */
  readonly registers: RegisterPort<typeof i2cRegisters>;
  #master: (Job & { readonly reading: boolean; readonly stop: boolean }) | undefined;
  #slavePut: Job | undefined;
  #slaveGet: Job | undefined;

  constructor(bus: Bus, eumbbar: number) {
    this.registers = new RegisterPort(i2cRegisters, bus, eumbbar + I2C_OFFSET);
  }

  /** Drops any request. I2CFDR is written here and nowhere else, while the unit is off. */
  init({ fdr, address, interrupts = false }: I2cSetup): void {
    this.#master = this.#slavePut = this.#slaveGet = undefined;
    this.registers.write("I2CCR", 0);
    this.registers.update("I2CFDR", { FDR: fdr });
    this.registers.set("I2CADR", { ADDR: address });
    this.registers.set("I2CCR", { MEN: 1, MIEN: +interrupts });
  }

  /** Sends as master. With no data, only the address goes out. */
  put(address: number, data: Uint8Array, request: I2cRequest = {}): I2cStatus {
    return this.#start(address, data, false, request);
  }

  /** Fills `buffer` as master. */
  get(address: number, buffer: Uint8Array, request: I2cRequest = {}): I2cStatus {
    return buffer.length === 0 ? "error" : this.#start(address, buffer, true, request);
  }

  /** Has `data` ready for a master that reads from this unit. */
  putAsSlave(data: Uint8Array): I2cStatus {
    if (data.length === 0) return "error";
    this.#slavePut = { data, done: 0 };
    return "success";
  }

  /** Has `buffer` ready for a master that writes to this unit. Bytes beyond it are refused. */
  getAsSlave(buffer: Uint8Array): I2cStatus {
    if (buffer.length === 0) return "error";
    this.#slaveGet = { data: buffer, done: 0 };
    return "success";
  }

  /** Sends a STOP if the bus is held, and drops the master's request. */
  stop(): void {
    this.#master = undefined;
    this.registers.update("I2CCR", { MSTA: 0, MTX: 0, TXAK: 0 });
  }

  /** For a system without EPIC: call it at intervals. `handler` takes the place of `serviceInterrupt`. */
  timerEvent(handler: (driver: I2cDriver) => I2cStatus = () => this.serviceInterrupt()): I2cStatus {
    return this.registers.get("I2CSR").MIF ? handler(this) : "no-event";
  }

  serviceInterrupt(): I2cStatus {
    const { MIF, MAL, MAAS, SRW, RXAK } = this.registers.get("I2CSR");
    if (!MIF) return "no-event";
    this.registers.write("I2CSR", 0);
    if (MAL) {
      this.stop();
      // The winner may have addressed this very unit, which now holds SCL for it.
      if (MAAS) this.#addressed(SRW === 1);
      return "arbitration-lost";
    }
    if (MAAS) return this.#addressed(SRW === 1);
    const { MSTA, MTX } = this.registers.get("I2CCR");
    if (MSTA) return MTX ? this.#masterSent(RXAK === 0) : this.#masterReceived();
    return MTX ? this.#slaveSent(RXAK === 0) : this.#slaveReceived();
  }

  #start(address: number, data: Uint8Array, reading: boolean, { stop = true, continued }: I2cRequest): I2cStatus {
    const control = this.registers.get("I2CCR");
    if (!control.MEN || address < 0 || address > 0x7f) return "error";
    if (this.#master || (!continued && this.registers.get("I2CSR").MBB)) return "bus-busy";
    if (continued && !control.MSTA) return "arbitration-lost";
    this.#master = { data, done: 0, reading, stop };
    this.registers.set("I2CCR", { ...control, MSTA: 1, MTX: 1, TXAK: 0, RSTA: continued ? 1 : 0 });
    this.registers.write("I2CDR", addressByte(address, reading));
    return "success";
  }

  #masterSent(acknowledged: boolean): I2cStatus {
    const job = this.#master;
    if (!job) return "error";
    if (!acknowledged) {
      this.stop();
      return job.reading ? "receive-error" : "transmit-error";
    }
    if (job.reading) {
      this.#listen(job.data.length > 1);
      return "address";
    }
    if (job.done < job.data.length) return this.#send(job);
    this.#master = undefined;
    if (job.stop) this.stop();
    return "buffer-empty";
  }

  #masterReceived(): I2cStatus {
    const job = this.#master;
    if (!job) return "error";
    const left = job.data.length - job.done;
    // Reading I2CDR starts the next byte, so what that byte needs is set first. In transmit mode it starts nothing.
    if (left === 2) this.registers.update("I2CCR", { TXAK: 1 });
    if (left === 1) this.registers.update("I2CCR", { MTX: 1 });
    job.data[job.done++] = this.registers.read("I2CDR");
    if (left > 1) return "success";
    this.#master = undefined;
    if (job.stop) this.stop();
    return "buffer-full";
  }

  #addressed(masterReads: boolean): I2cStatus {
    if (masterReads) {
      this.registers.update("I2CCR", { MTX: 1 });
      return this.#send(this.#slavePut) === "success" ? "address" : "transmit-error";
    }
    this.#listen(this.#slaveGet !== undefined);
    return "address";
  }

  #slaveSent(acknowledged: boolean): I2cStatus {
    const job = this.#slavePut;
    const complete = job !== undefined && job.done === job.data.length;
    if (complete || !acknowledged) this.#slavePut = undefined;
    // A master ends a read by not acknowledging; the dummy read then frees SCL for its STOP.
    if (!acknowledged) this.#listen(true);
    const status = acknowledged ? this.#send(this.#slavePut) : "transmit-error";
    return complete ? "buffer-empty" : status;
  }

  #slaveReceived(): I2cStatus {
    const job = this.#slaveGet;
    const last = !job || job.done + 1 === job.data.length;
    if (last) {
      this.#slaveGet = undefined;
      this.registers.update("I2CCR", { TXAK: 1 });
    }
    const byte = this.registers.read("I2CDR");
    if (!job) return "receive-error";
    job.data[job.done++] = byte;
    return last ? "buffer-full" : "success";
  }

  /** With nothing to send it sends 0xff, so that the bus never hangs on this unit. */
  #send(job: Job | undefined): I2cStatus {
    this.registers.write("I2CDR", job?.data[job.done++] ?? 0xff);
    return job ? "success" : "transmit-error";
  }

  /** Turns to receiving. The dummy read starts the first byte. */
  #listen(acknowledge: boolean): void {
    this.registers.update("I2CCR", { MTX: 0, TXAK: +!acknowledge });
    this.registers.read("I2CDR");
  }
}
