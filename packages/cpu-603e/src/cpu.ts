import { Ram, type Stateful } from "@dryboot/register-bus";
import { Core, type CoreOptions, type FlowObserver } from "./model/core.ts";
import { Exception } from "./model/exceptions.ts";
import type { PastInstruction } from "./model/history.ts";
import { Access, RAM } from "./model/layout.ts";
import type { Watchpoint } from "./model/memory.ts";
import { namedRegister, type RegisterName } from "./model/named-registers.ts";
import { Msr } from "./model/registers.ts";
import { type CoreState, restoreCore, saveCore } from "./model/state.ts";
import type { WaitingState } from "./model/waiting.ts";
import { Runner, type Stop, type Wait } from "./runner.ts";

const WASM_PAGE = 0x10000;

/** RAM that a processor reaches without going through the bus. It serves one processor at a time. */
export class ProcessorRam extends Ram {
  readonly memory: WebAssembly.Memory;

  constructor(size: number) {
    if (size > 2 ** 30) throw new RangeError("a 603e has at most 1 GiB of RAM");
    const pages = Math.ceil((RAM + size) / WASM_PAGE);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    super({ size, backing: new Uint8Array(memory.buffer, RAM, size) });
    this.memory = memory;
  }
}

export interface CpuOptions extends CoreOptions {
  readonly ram: ProcessorRam;
  /** How often code is interpreted before it is translated. `Infinity` turns the translator off. */
  readonly translateAfter?: number;
}

export type CpuState = CoreState & { readonly waiting: WaitingState };

/** A PowerPC 603e, just out of reset. It makes time pass on its clock as it runs. */
export class Cpu603e implements Stateful<CpuState> {
  readonly #core: Core;
  readonly #runner: Runner;

  constructor({ ram, translateAfter = 100, ...options }: CpuOptions) {
    const { ramOffset = (address) => (address < ram.size ? address : undefined) } = options;
    const below = new Int32Array(ram.memory.buffer, 0, RAM / 4);
    // A processor that was here before a reset has left its tables. Untouched pages are best left so.
    if (ram.onWrite) below.fill(0);
    const core = new Core(ram.memory.buffer, { ...options, ramOffset });
    ram.onWrite = (offset, length) => core.code.ramWritten(RAM + offset, length);
    this.#core = core;
    this.#runner = new Runner(core, ram.memory, translateAfter);
  }

  /** Core cycles since reset. */
  get cycles(): number {
    return this.#core.cycles;
  }

  /** The cycles among them that were skipped, in doze or in waiting loops. */
  get idleCycles(): number {
    return this.#runner.idleCycles;
  }

  /** What the processor waited for when it last skipped cycles. */
  get lastWait(): Wait | undefined {
    return this.#runner.lastWait;
  }

  /** The virtual time of the instruction that is running, which the clock only catches up with now and then. */
  get now(): number {
    return this.#core.time;
  }

  /** The last few instructions, oldest first. Of translated code, only the branches that left it are known. */
  get history(): PastInstruction[] {
    return this.#core.history.instructions;
  }

  /** Runs for a span of virtual time, unless something stops it sooner. */
  run(duration: number): Stop {
    return this.#runner.run(duration);
  }

  /** Runs one instruction, even at a breakpoint. */
  step(): Stop {
    return this.#runner.step();
  }

  /** For a device or an alarm: ends `run` after the present instruction. */
  stop(): void {
    this.#runner.requestStop({ reason: "requested" });
  }

  get(name: RegisterName): number {
    return namedRegister(name).get(this.#core) >>> 0;
  }

  set(name: RegisterName, value: number): void {
    namedRegister(name).set(this.#core, value | 0);
  }

  /** The bits of a floating-point register. */
  getFpr(number: number): bigint {
    return this.#core.regs.fpr(number);
  }

  setFpr(number: number, bits: bigint): void {
    this.#core.regs.setFpr(number, bits);
  }

  /** Call it when `ramOffset` would answer differently. */
  remap(): void {
    this.#core.code.dropAll();
  }

  /** Effective addresses to stop at. Memory is not changed, so they work in ROM too. */
  setBreakpoints(addresses: Iterable<number>): void {
    this.#runner.breakpoints.clear();
    for (const address of addresses) this.#runner.breakpoints.add(address >>> 0);
    this.#core.code.dropAll();
  }

  /** The processor stops before the access. */
  setWatchpoints(watchpoints: Iterable<Watchpoint>): void {
    this.#core.memory.watchpoints = [...watchpoints];
    this.#core.pages.forgetAll();
  }

  observe(observer: FlowObserver | undefined): void {
    this.#core.observer = observer;
    this.#core.code.dropAll();
  }

  /** Reads by effective address, as a debugger does. It stops short at an address that leads nowhere. */
  peek(address: number, length: number): Uint8Array {
    const { memory, bus } = this.#core;
    const bytes = new Uint8Array(length);
    const count = this.#visit(address, length, (physical, offset, i) => {
      if (offset === undefined) bus.readInto(physical, bytes.subarray(i, i + 1));
      else bytes[i] = memory.bytes[offset] ?? 0;
    });
    return bytes.subarray(0, count);
  }

  /** Writes by effective address, whatever the protection. Returns how many bytes were written. */
  poke(address: number, bytes: Uint8Array): number {
    const { memory, bus, code } = this.#core;
    return this.#visit(address, bytes.length, (physical, offset, i) => {
      if (offset === undefined) {
        code.deviceWritten(physical);
        bus.write(physical, 1, bytes[i] ?? 0);
      } else {
        code.ramWritten(offset, 1);
        memory.bytes[offset] = bytes[i] ?? 0;
      }
    });
  }

  /** RAM, the clock and the devices keep their own. */
  saveState(): CpuState {
    return { ...saveCore(this.#core), waiting: this.#runner.waiting.saveState() };
  }

  restoreState(state: CpuState): void {
    restoreCore(this.#core, state);
    this.#runner.waiting.restoreState(state.waiting);
  }

  #visit(address: number, length: number, use: (physical: number, offset: number | undefined, i: number) => void) {
    const { mmu, memory, bus, msr } = this.#core;
    for (let i = 0; i < length; i++) {
      const asData = mmu.translate((address + i) | 0, Access.LOAD, msr);
      const found = asData instanceof Exception ? mmu.translate((address + i) | 0, Access.FETCH, msr | Msr.IR) : asData;
      if (found instanceof Exception) return i;
      const offset = memory.locate(found.physical);
      if (offset === undefined && bus.reach(found.physical >>> 0, 1) === 0) return i;
      use(found.physical >>> 0, offset, i);
    }
    return length;
  }
}
