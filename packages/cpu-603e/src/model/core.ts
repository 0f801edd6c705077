import { type Bus, type Clock, type Line, SECOND } from "@dryboot/register-bus";
import { decode } from "../isa/table.ts";
import { type CodePage, CodePages } from "./code-pages.ts";
import { Exception, ILLEGAL, PRIVILEGED, Vector } from "./exceptions.ts";
import { History } from "./history.ts";
import { Cell } from "./layout.ts";
import { Memory } from "./memory.ts";
import { Mmu } from "./mmu.ts";
import { modeOf, PageCache } from "./page-cache.ts";
import { Msr, Registers } from "./registers.ts";
import { Hid0, IABR_ENABLE, READ_TBL, READ_TBU, Spr, Sprs, sprNames } from "./sprs.ts";
import { Timers } from "./timers.ts";

export interface CoreOptions {
  readonly bus: Bus;
  readonly clock: Clock;
  /** Where a page of the bus lies in the core's RAM, if it does. Banks are 128 KiB or more. The default has RAM at address 0. */
  readonly ramOffset?: (address: number) => number | undefined;
  /** The external interrupt request. */
  readonly interrupt?: Line;
  /** The core clock in hertz. Each instruction takes one cycle. The default is 200 MHz. */
  readonly frequency?: number;
  /** The default is an eighth of `frequency`. */
  readonly timeBaseFrequency?: number;
  /** The default is the MPC8245's. */
  readonly pvr?: number;
  readonly hid1?: number;
}

/** Hears of changes in the flow of control. Addresses are unsigned. */
export interface FlowObserver {
  /** Every branch that is taken, but for those that are relative, conditional and do not link. */
  branch(target: number, returnAddress: number | undefined): void;
  exception(name: string): void;
  /** `rfi`. */
  resume(target: number): void;
}

const MSR_BITS = Object.values(Msr).reduce<number>((all, bit) => all | bit, 0);
/** What an access that leaves the core costs, in cycles. */
const DEVICE_CYCLES = 32;
const NO_FPU = new Exception("floating-point unavailable");

/** The state of the processor and the plain interpreter, which is the reference for what each instruction does. */
export class Core {
  readonly bus: Bus;
  readonly clock: Clock;
  readonly ramOffset: (address: number) => number | undefined;
  readonly regs: Registers;
  readonly sprs: Sprs;
  readonly pages: PageCache;
  readonly code: CodePages;
  readonly mmu: Mmu;
  readonly memory: Memory;
  readonly timers: Timers;
  readonly history = new History();
  /** The other r0 to r3: MSR[TGPR] swaps them in. */
  shadow = [0, 0, 0, 0];
  mode = 0;
  cycles = 0;
  /** Instructions run without a look at the outside until this cycle. What needs such a look sets it to 0. */
  horizon = 0;
  /** Where the instruction that is running goes on to. */
  next = 0;
  asleep = false;
  /** Why the core has stopped for good. */
  failure: string | undefined;
  observer: FlowObserver | undefined;
  /** Counts what a waiting loop may do, and what it may not. */
  readonly activity = { deviceReads: 0, timeReads: 0, changes: 0 };
  /** While set, the timers read as at this cycle. */
  heldAt: number | undefined;
  readonly #period: number;
  readonly #interrupt: Line | undefined;

  constructor(buffer: ArrayBuffer, options: CoreOptions & Required<Pick<CoreOptions, "ramOffset">>) {
    const { frequency = 200e6, timeBaseFrequency = frequency / 8, pvr = 0x80811014, hid1 = 0 } = options;
    this.bus = options.bus;
    this.clock = options.clock;
    this.ramOffset = options.ramOffset;
    this.#interrupt = options.interrupt;
    this.#period = SECOND / frequency;
    this.regs = new Registers(buffer);
    this.sprs = new Sprs(buffer);
    this.pages = new PageCache(buffer);
    this.code = new CodePages(buffer, this.pages);
    this.mmu = new Mmu(this.sprs, this.pages);
    this.memory = new Memory(this, buffer);
    this.timers = new Timers(frequency / timeBaseFrequency);
    this.sprs.set(Spr.pvr, pvr);
    this.sprs.set(Spr.hid1, hid1);
    this.setMsr(Msr.IP);
    this.pc = this.#handler("system reset");
  }

  get pc(): number {
    return this.regs.get(Cell.PC);
  }

  set pc(address: number) {
    this.regs.set(Cell.PC, address & ~3);
  }

  get msr(): number {
    return this.regs.get(Cell.MSR);
  }

  /** The virtual time that the core has reached. The clock follows it when something could tell. */
  get time(): number {
    return Math.floor(this.cycles * this.#period);
  }

  /** The first cycle at or after a time. */
  cycleAt(time: number): number {
    const cycle = Math.ceil(Math.ceil(time) / this.#period);
    return Math.floor(cycle * this.#period) < time ? cycle + 1 : cycle;
  }

  /** Brings the clock and the core level, whichever is behind. */
  syncClock(): void {
    const behind = this.time - this.clock.now;
    if (behind >= 0) this.clock.advance(behind);
    if (this.clock.now > this.time) this.cycles = this.cycleAt(this.clock.now);
    this.timers.catchUp(this.cycles);
  }

  beforeDevice(access: "read" | "write"): void {
    this.cycles += DEVICE_CYCLES;
    this.syncClock();
    this.horizon = 0;
    if (access === "read") this.activity.deviceReads++;
    else this.activity.changes++;
    if (access === "write") this.history.noteProgress();
  }

  setMsr(value: number): void {
    const changed = this.msr ^ value;
    if (changed & Msr.TGPR) {
      const hidden = this.shadow;
      this.shadow = hidden.map((_, r) => this.regs.get(r));
      this.regs.cells.set(hidden);
    }
    if (changed & Msr.LE) this.pages.forgetAll();
    this.regs.set(Cell.MSR, value & MSR_BITS);
    this.mode = modeOf(value);
    this.asleep = (value & Msr.POW) !== 0 && (this.sprs.get(Spr.hid0) & (Hid0.DOZE | Hid0.NAP | Hid0.SLEEP)) !== 0;
    this.#changed();
  }

  readSpr(number: number): number {
    if (number === Spr.lr) return this.regs.get(Cell.LR);
    if (number === Spr.ctr) return this.regs.get(Cell.CTR);
    if (number === Spr.xer) return this.regs.xer;
    if (number !== Spr.dec && number !== READ_TBL && number !== READ_TBU) return this.sprs.get(number);
    this.activity.timeReads++;
    this.horizon = 0;
    const cycle = this.heldAt ?? this.cycles;
    if (number === Spr.dec) return this.timers.decrementer(cycle);
    return this.timers.timeBase(number === READ_TBL ? "lower" : "upper", cycle) | 0;
  }

  writeSpr(number: number, value: number): void {
    if (number === Spr.lr) this.regs.set(Cell.LR, value);
    else if (number === Spr.ctr) this.regs.set(Cell.CTR, value);
    else if (number === Spr.xer) this.regs.xer = value;
    else this.#writeSupervisorSpr(number, value);
  }

  /** The exception that is waiting to be taken between instructions, if MSR lets it. */
  get pendingInterrupt(): "external interrupt" | "decrementer" | undefined {
    return this.msr & Msr.EE ? this.requestedInterrupt : undefined;
  }

  get requestedInterrupt(): "external interrupt" | "decrementer" | undefined {
    if (this.#interrupt?.level) return "external interrupt";
    return this.timers.state.decrementerPending ? "decrementer" : undefined;
  }

  /** Whether each instruction needs the care of `step`. */
  get singleStepping(): boolean {
    return ((this.msr & (Msr.SE | Msr.BE | Msr.LE)) | (this.sprs.get(Spr.iabr) & IABR_ENABLE)) !== 0;
  }

  /** Runs the instruction at `pc`, which lies in `page`. It throws an `Exception` that is still to be taken. */
  execute(page: CodePage, pc: number): void {
    const msr = this.msr;
    const word = this.memory.fetch(page, msr & Msr.LE ? pc ^ 4 : pc);
    this.history.add(pc, word);
    const instruction = decode(word);
    if (!instruction) throw ILLEGAL;
    if (instruction.needs === "supervisor" && msr & Msr.PR) throw PRIVILEGED;
    if (instruction.needs === "fpu" && !(msr & Msr.FP)) throw NO_FPU;
    this.next = (pc + 4) | 0;
    instruction.run(this, word);
    this.pc = this.next;
    this.cycles++;
  }

  /** Runs one instruction with the chip's own debug features, and takes any exception. */
  step(): void {
    const { pc, msr } = this;
    try {
      const iabr = this.sprs.get(Spr.iabr);
      if (iabr & IABR_ENABLE && (iabr & ~3) === pc) throw new Exception("instruction breakpoint");
      this.execute(this.memory.codePage(pc), pc);
      if (!(msr & (Msr.SE | Msr.BE))) return;
      const name = decode(this.history.lastWord)?.name ?? "";
      if (msr & Msr.SE ? name !== "rfi" : name.startsWith("b")) throw new Exception("trace");
    } catch (error) {
      if (!(error instanceof Exception)) throw error;
      this.take(error);
    }
  }

  /** Enters a handler, which will return to `pc`. */
  take(exception: Exception): void {
    const { name } = exception;
    const { pc, msr } = this;
    const machineCheck = name === "machine check";
    this.failure ??=
      machineCheck && !(msr & Msr.ME)
        ? `checkstop: ${exception.detail}, and MSR[ME] is off`
        : this.history.noteException(exception, this.regs, this.cycles);
    this.horizon = 0;
    if (this.failure) return;
    this.observer?.exception(name);

    const tlbMiss = Vector[name] >= Vector["instruction TLB miss"] && Vector[name] <= Vector["data store TLB miss"];
    for (const [number, value] of exception.sprs) this.sprs.set(number, value);
    if (name === "decrementer") this.timers.state.decrementerPending = false;
    this.sprs.set(Spr.srr0, pc);
    this.sprs.set(Spr.srr1, (msr & 0xffff) | exception.cause | (tlbMiss ? this.regs.get(Cell.CR) << 28 : 0));
    const kept = msr & (Msr.ILE | Msr.IP | (machineCheck ? 0 : Msr.ME));
    this.setMsr(kept | (msr & Msr.ILE ? Msr.LE : 0) | (tlbMiss ? Msr.TGPR : 0));
    this.pc = this.#handler(name);
    this.cycles++;
  }

  #handler(name: Exception["name"]): number {
    return (this.msr & Msr.IP ? 0xfff00000 : 0) | Vector[name];
  }

  #writeSupervisorSpr(number: number, value: number): void {
    this.#changed();
    if (number === Spr.dec) this.timers.setDecrementer(this.cycles, value);
    else if (number === Spr.tbl) this.timers.setTimeBase("lower", this.cycles, value);
    else if (number === Spr.tbu) this.timers.setTimeBase("upper", this.cycles, value);
    else if (number !== Spr.pvr && number !== Spr.hid1 && sprNames.has(number)) this.sprs.set(number, value);
    if (number >= Spr.ibat0u && number <= Spr.dbat3l) this.pages.forgetAll();
    if (number === Spr.hid0 && value & Hid0.DCFI) this.memory.lines.restoreState([]);
  }

  #changed(): void {
    this.activity.changes++;
    this.horizon = 0;
  }
}
