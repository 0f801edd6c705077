import { Line, RegisterFile, type Report, SECOND, type Stateful } from "@dryboot/register-bus";
import type { I2cBus } from "../bus/bus.ts";
import { type ByteResult, Master, type MasterState } from "../bus/master.ts";
import { Target, type TargetState } from "../bus/target.ts";
import { dataDuringByte, fdrDuringTransfer } from "../findings.ts";
import { i2cRegisters, sclDivider } from "./registers.ts";

export interface I2cControllerOptions {
  readonly bus: I2cBus;
  /** The memory bus clock in hertz. */
  readonly frequency: number;
  readonly report?: Report;
}

export interface I2cControllerState {
  registers: Record<string, number>;
  master: MasterState;
  slave: TargetState;
  addressed: boolean;
}

/** A divider that is changed while it counts may miss its mark, and then runs through its whole range. */
const DIVIDER_WRAP_CLOCKS = 0x10000;

/** The MPC8240's I2C unit, as master and slave. */
export class I2cController implements Stateful<I2cControllerState> {
  /** The registers: map this on a bus. */
  readonly file: RegisterFile<typeof i2cRegisters>;
  readonly interrupt = new Line();
  readonly bus: I2cBus;
  readonly #options: I2cControllerOptions;
  readonly #master: Master;
  readonly #slave: Target;
  /** The byte on the wire is our own address. */
  #addressed = false;

  constructor(options: I2cControllerOptions) {
    const { bus, report } = options;
    this.bus = bus;
    this.#options = options;
    this.file = new RegisterFile(
      i2cRegisters,
      {
        I2CFDR: { afterWrite: (previous) => this.#dividerWritten(previous) },
        I2CCR: { afterWrite: (previous) => this.#controlWritten(previous) },
        I2CSR: { afterWrite: () => this.#update() },
        I2CDR: { afterRead: () => this.#dataAccessed("read"), afterWrite: () => this.#dataAccessed("write") },
      },
      report,
    );
    const { I2CCR, I2CDR } = this.file.registers;
    this.#master = new Master(bus.wires, bus.clock, {
      period: () => SECOND / this.speed,
      acknowledges: () => !I2CCR.TXAK.value,
      byteDone: (result) => this.#masterByteDone(result),
      lost: (midByte) => this.#lost(midByte),
      busyChanged: () => this.#update(),
    });
    this.#slave = new Target(bus.wires, bus.clock, {
      select: (address, reading) => this.#select(address, reading),
      write: (byte) => {
        I2CDR.value = byte;
        return !I2CCR.TXAK.value;
      },
      read: () => (I2CCR.MTX.value ? I2CDR.value : 0xff),
      stretch: (acknowledged) => this.#slaveByteDone(acknowledged),
    });
  }

  /** The SCL frequency that I2CFDR gives, in hertz. */
  get speed(): number {
    const { FDR, DFFSR } = this.file.registers.I2CFDR;
    return this.#options.frequency / sclDivider(FDR.value, DFFSR.value);
  }

  saveState(): I2cControllerState {
    return {
      registers: this.file.saveState(),
      master: this.#master.saveState(),
      slave: this.#slave.saveState(),
      addressed: this.#addressed,
    };
  }

  restoreState(state: I2cControllerState): void {
    this.file.restoreState(state.registers);
    this.#master.restoreState(state.master);
    this.#slave.restoreState(state.slave);
    this.#addressed = state.addressed;
    this.#update();
  }

  #dividerWritten(previous: number): void {
    const { I2CCR, I2CFDR } = this.file.registers;
    if (!I2CCR.MSTA.value && this.#master.pending.length === 0) return;
    this.#options.report?.(fdrDuringTransfer("I2CFDR was written during a transfer"));
    if (I2CFDR.value !== previous)
      this.#master.stall(Math.ceil((DIVIDER_WRAP_CLOCKS * SECOND) / this.#options.frequency));
  }

  #controlWritten(previous: number): void {
    const { I2CCR, I2CSR } = this.file.registers;
    const { MEN, MSTA, RSTA } = I2CCR;
    const wasEnabled = (previous & MEN.mask) !== 0;
    const wasMaster = wasEnabled && (previous & MSTA.mask) !== 0;
    const repeat = RSTA.value;
    RSTA.value = I2CSR.MAAS.value = 0;
    if (!MEN.value || !wasEnabled) {
      this.#master.reset();
      this.#slave.reset();
    }
    if (!MEN.value) I2CSR.value = i2cRegisters.registers.I2CSR.reset;
    else if (wasMaster && !MSTA.value) this.#master.request("stop");
    else if (repeat && !wasMaster) this.#lost(false);
    else if (!wasMaster && MSTA.value && this.#master.busy) this.#lost(false);
    else if (repeat || (!wasMaster && MSTA.value)) this.#master.request("start");
    this.#update();
  }

  /** A write in transmit mode or a read in receive mode starts the next byte: hence the dummy read. */
  #dataAccessed(access: "read" | "write"): void {
    const { I2CCR, I2CSR, I2CDR } = this.file.registers;
    if (!I2CCR.MEN.value) return;
    const starts = (access === "write") === (I2CCR.MTX.value === 1);
    if (!starts) return;
    if (!I2CCR.MSTA.value) {
      I2CSR.MCF.value = 0;
      this.#slave.release();
    } else if (this.#master.pending.some((action) => action !== "start" && action !== "stop")) {
      this.#options.report?.(dataDuringByte(`I2CDR got a ${access} before the last byte was complete`));
    } else {
      I2CSR.MCF.value = 0;
      this.#master.request(access === "read" ? "read" : I2CDR.value);
    }
  }

  #masterByteDone({ byte, acknowledged, received }: ByteResult): void {
    if (received) this.file.registers.I2CDR.value = byte;
    this.#byteDone(acknowledged);
  }

  #lost(midByte: boolean): void {
    const { I2CCR, I2CSR } = this.file.registers;
    I2CCR.MSTA.value = 0;
    I2CSR.MAL.value = 1;
    if (!midByte) I2CSR.MIF.value = 1;
    this.#update();
  }

  #select(address: number, reading: boolean): boolean {
    const { I2CADR, I2CCR, I2CSR, I2CDR } = this.file.registers;
    const mastering = I2CCR.MSTA.value || (this.#master.pending.length > 0 && !I2CSR.MAL.value);
    if (!I2CCR.MEN.value || mastering || address !== I2CADR.ADDR.value) return false;
    I2CSR.SRW.value = +reading;
    I2CDR.value = (address << 1) | +reading;
    this.#addressed = true;
    return true;
  }

  /** As a slave it holds SCL after every byte, until software touches I2CDR. */
  #slaveByteDone(acknowledged: boolean): number {
    this.#byteDone(acknowledged);
    return Infinity;
  }

  #byteDone(acknowledged: boolean): void {
    const { I2CSR } = this.file.registers;
    if (this.#addressed) I2CSR.MAAS.value = 1;
    this.#addressed = false;
    I2CSR.RXAK.value = +!acknowledged;
    I2CSR.MCF.value = I2CSR.MIF.value = 1;
    this.#update();
  }

  #update(): void {
    const { I2CCR, I2CSR } = this.file.registers;
    I2CSR.MBB.value = I2CCR.MEN.value & +this.#master.busy;
    this.interrupt.set((I2CCR.MIEN.value & I2CSR.MIF.value) === 1);
  }
}
