import { type ByteResult, type I2cBus, Master, type MasterState } from "@dryboot/i2c-mpc8240";
import { Line, RegisterFile, type Report, SECOND, type Stateful } from "@dryboot/register-bus";
import { IIC_BUFFER, iicRegisters } from "./iic-registers.ts";

interface Progress {
  buffer: number[];
  /** `chained` and `held`: between transfers, with the bus kept for more bytes or for a repeated START. */
  phase: "idle" | "address" | "data" | "stop" | "chained" | "held";
  /** Data bytes that this transfer has yet to finish. */
  left: number;
}

export interface IicState extends Progress {
  registers: Record<string, number>;
  master: MasterState;
}

/** The 440's I2C controller, as a master with 7-bit addresses. It moves up to four bytes by itself. */
export class IicController implements Stateful<IicState> {
  /** The registers: map this on a bus. */
  readonly file: RegisterFile<typeof iicRegisters>;
  readonly interrupt = new Line();
  readonly #master: Master;
  readonly #pins: ReturnType<I2cBus["wires"]["connect"]>;
  #now: Progress = { buffer: [], phase: "idle", left: 0 };

  constructor({ wires, clock }: I2cBus, report?: Report) {
    const update = { afterWrite: () => this.#update() };
    const direct = { afterWrite: () => this.#drivePins() };
    this.file = new RegisterFile(
      iicRegisters,
      {
        MDBUF: { beforeRead: () => this.#take(), afterWrite: () => this.#put(MDBUF.value) },
        CNTL: { afterWrite: () => this.#controlWritten() },
        MDCNTL: { afterWrite: () => this.#modeWritten() },
        STS: update,
        EXTSTS: update,
        XTCNTLSS: direct,
        DIRECTCNTL: {
          ...direct,
          beforeRead: () => {
            [DIRECTCNTL.MSDA.value, DIRECTCNTL.MSC.value] = [+wires.sda, +wires.scl];
          },
        },
      },
      report,
    );
    const { MDBUF, CNTL, MDCNTL, EXTSTS, DIRECTCNTL } = this.file.registers;
    const deaf = () => {};
    this.#pins = wires.connect({ start: deaf, stop: deaf, rise: deaf, fall: deaf });
    this.#master = new Master(wires, clock, {
      period: () => SECOND / (MDCNTL.FSM.value ? 400e3 : 100e3),
      acknowledges: () => this.#now.left > 1 || CNTL.CHT.value === 1,
      byteDone: (result) => this.#byteDone(result),
      lost: () => {
        EXTSTS.LA.value = 1;
        this.#finish("idle");
      },
      busyChanged: () => (this.#now.phase === "stop" && !this.#master.busy ? this.#finish("idle") : this.#update()),
    });
  }

  saveState(): IicState {
    const { buffer, ...rest } = this.#now;
    return { ...rest, buffer: [...buffer], registers: this.file.saveState(), master: this.#master.saveState() };
  }

  restoreState({ registers, master, buffer, ...rest }: IicState): void {
    this.file.restoreState(registers);
    this.#master.restoreState(master);
    this.#now = { ...rest, buffer: [...buffer] };
    this.#pins.restore(this.#directPulls());
    this.#update();
  }

  #take(): void {
    const { MDBUF } = this.file.registers;
    MDBUF.value = this.#now.buffer.shift() ?? MDBUF.value;
    this.#update();
  }

  #put(byte: number): void {
    if (this.#now.buffer.length < IIC_BUFFER) this.#now.buffer.push(byte);
    this.#update();
  }

  #modeWritten(): void {
    const { FMDB, FSDB } = this.file.registers.MDCNTL;
    if (FMDB.value) this.#now.buffer = [];
    FMDB.value = FSDB.value = 0;
    this.#update();
  }

  #directPulls() {
    const { XTCNTLSS, DIRECTCNTL } = this.file.registers;
    const direct = XTCNTLSS.SRST.value === 1;
    return { scl: direct && !DIRECTCNTL.SCC.value, sda: direct && !DIRECTCNTL.SDAC.value };
  }

  #drivePins(): void {
    const { scl, sda } = this.#directPulls();
    this.#pins.pull("scl", scl);
    this.#pins.pull("sda", sda);
    if (!this.file.registers.XTCNTLSS.SRST.value) return;
    this.#master.reset();
    this.#now = { buffer: [], phase: "idle", left: 0 };
    this.#update();
  }

  get #working(): boolean {
    return ["address", "data", "stop"].includes(this.#now.phase);
  }

  #controlWritten(): void {
    const { CNTL, LMADR, EXTSTS, XFRCNT, XTCNTLSS } = this.file.registers;
    const now = this.#now;
    if (CNTL.HMT.value && now.phase !== "idle" && now.phase !== "stop") {
      this.#stop();
    } else if (CNTL.PT.value && !this.#working && !XTCNTLSS.SRST.value) {
      EXTSTS.LA.value = EXTSTS.ICT.value = EXTSTS.XFRA.value = XFRCNT.value = 0;
      now.left = CNTL.TCT.value + 1;
      if (now.phase === "chained") this.#nextByte();
      else this.#address((LMADR.value & 0xfe) | CNTL.READ.value);
    }
    CNTL.HMT.value = 0;
    this.#update();
  }

  #address(byte: number): void {
    this.#now.phase = "address";
    this.#master.request("start");
    this.#master.request(byte);
  }

  #nextByte(): void {
    this.#now.phase = "data";
    this.#master.request(this.file.registers.CNTL.READ.value ? "read" : (this.#now.buffer.shift() ?? 0xff));
  }

  #stop(): void {
    this.#now.phase = "stop";
    this.#master.request("stop");
  }

  #byteDone({ byte, acknowledged, received }: ByteResult): void {
    const { CNTL, EXTSTS, XFRCNT } = this.file.registers;
    const now = this.#now;
    if (now.phase !== "address" && now.phase !== "data") return;
    if (now.phase === "data") [now.left, XFRCNT.value] = [now.left - 1, XFRCNT.value + 1];
    if (received) this.#put(byte);
    if (!received && !acknowledged) {
      EXTSTS[now.phase === "address" ? "XFRA" : "ICT"].value = 1;
      this.#stop();
    } else if (now.left > 0) this.#nextByte();
    else if (CNTL.CHT.value) this.#finish("chained");
    else if (CNTL.RPST.value) this.#finish("held");
    else this.#stop();
    this.#update();
  }

  get #failed(): boolean {
    const { LA, ICT, XFRA } = this.file.registers.EXTSTS;
    return (LA.value | ICT.value | XFRA.value) === 1;
  }

  #finish(phase: Progress["phase"]): void {
    const { STS, MDCNTL, INTRMSK } = this.file.registers;
    if (this.#now.phase === "stop") STS.SCMP.value = 1;
    this.#now.phase = phase;
    STS.IRQA.value |= MDCNTL.EINT.value & INTRMSK[this.#failed ? "EITA" : "EIMTC"].value;
    this.#update();
  }

  #update(): void {
    const { CNTL, STS, EXTSTS } = this.file.registers;
    STS.PT.value = CNTL.PT.value = +this.#working;
    STS.ERR.value = +this.#failed;
    STS.MDBS.value = +(this.#now.buffer.length > 0);
    STS.MDBF.value = +(this.#now.buffer.length === IIC_BUFFER);
    EXTSTS.BCS.value = this.#master.busy ? 5 : 4;
    this.interrupt.set(STS.IRQA.value === 1);
  }
}
