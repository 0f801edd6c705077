import type { CacheLinesState } from "./cache-lines.ts";
import type { Core } from "./core.ts";
import { Cell } from "./layout.ts";
import type { MmuState } from "./mmu.ts";
import { namedRegister, type RegisterName, registerNames } from "./named-registers.ts";
import type { TimersState } from "./timers.ts";

export interface CoreState {
  readonly registers: Partial<Record<RegisterName, number>>;
  readonly fprs: readonly bigint[];
  /** The r0 to r3 that MSR[TGPR] hides. */
  readonly shadow: readonly number[];
  readonly reserved: boolean;
  readonly asleep: boolean;
  readonly cycles: number;
  readonly failure?: string;
  readonly mmu: MmuState;
  readonly timers: TimersState;
  readonly cacheLines: CacheLinesState;
}

/** MSR comes first, as it decides which r0 to r3 the others are. The MMU and the timers keep their own. */
const SAVED = ["msr" as const, ...registerNames.filter((name) => !/^(msr|sr\d+|tb[lu]|dec)$/.test(name))];

export function saveCore(core: Core): CoreState {
  return {
    registers: Object.fromEntries(SAVED.map((name) => [name, namedRegister(name).get(core) >>> 0])),
    fprs: Array.from({ length: 32 }, (_, number) => core.regs.fpr(number)),
    shadow: [...core.shadow],
    reserved: core.regs.get(Cell.RESERVED) !== 0,
    asleep: core.asleep,
    cycles: core.cycles,
    failure: core.failure,
    mmu: structuredClone(core.mmu.state),
    timers: { ...core.timers.state },
    cacheLines: core.memory.lines.saveState(),
  };
}

export function restoreCore(core: Core, state: CoreState): void {
  for (const name of SAVED) namedRegister(name).set(core, (state.registers[name] ?? 0) | 0);
  for (const [number, bits] of state.fprs.entries()) core.regs.setFpr(number, bits);
  core.shadow = [...state.shadow];
  core.regs.set(Cell.RESERVED, state.reserved ? 1 : 0);
  core.asleep = state.asleep;
  core.cycles = state.cycles;
  core.failure = state.failure;
  core.mmu.state = structuredClone(state.mmu);
  core.timers.state = { ...state.timers };
  core.memory.lines.restoreState(state.cacheLines);
  core.code.dropAll();
}
