import { control, emitModule, i32, local } from "@dryboot/wasm-emit";
import { isObserved } from "../isa/branch.ts";
import { decode } from "../isa/table.ts";
import type { CodePage } from "../model/code-pages.ts";
import type { Core } from "../model/core.ts";
import { Access, Cell, PAGE_MASK, PAGE_SIZE, pageTable } from "../model/layout.ts";
import { int, ZERO } from "./block.ts";
import { discover, type Source } from "./discover.ts";
import { ENTRY_BITS, emitRegion, INTERPRET, REGION } from "./region.ts";
import { slotOf } from "./span.ts";

const MAX_REGIONS = 16384;
const MAX_BUDGET = 1 << 30;
/** Instructions in a region, unless it is for a whole page. */
const MAX_SIZE = 400;
/** A long run ends at a random place, which makes it a sample of where the time goes. */
const LONG_RUN = 1 << 16;
/** After this many instructions in one page its regions are joined, so that calls among them skip the dispatcher. */
const JOIN_AFTER = 1 << 25;

/** Goes from region to region for as long as the page cache and the entry tables know the way. */
function emitDispatcher(): Uint8Array<ArrayBuffer> {
  const [pc, pages, slot, entry] = [0, 1, 2, 3];
  const { get } = local;
  const body = control.loop("next", [
    local.set(slot, i32.add(get(pages), slotOf(get(pc)))),
    control.br_if("out", i32.ne(i32.load(get(slot)), i32.or(get(pc), int(PAGE_MASK)))),
    local.set(entry, i32.load(i32.add(i32.load(get(slot), 4), i32.and(get(pc), int(PAGE_MASK))))),
    control.br_if("out", i32.le_s(get(entry), ZERO)),
    local.set(
      pc,
      control.call_indirect(0, i32.shr_u(get(entry), int(ENTRY_BITS)), i32.and(get(entry), int(2 ** ENTRY_BITS - 1))),
    ),
    control.br_if("next", i32.eqz(i32.and(get(pc), int(INTERPRET)))),
  ]);
  return emitModule({
    memory: true,
    table: true,
    functions: [
      { ...REGION, body: control.unreachable },
      {
        name: "dispatch",
        params: ["i32", "i32"],
        results: ["i32"],
        locals: ["i32", "i32"],
        body: [control.block("out", body), get(pc)],
      },
    ],
  });
}

/** Translates hot code to WebAssembly, and runs it. */
export class Translator {
  readonly #core: Core;
  readonly #breakpoints: ReadonlySet<number>;
  readonly #env: { memory: WebAssembly.Memory; table: WebAssembly.Table };
  readonly #dispatch: (pc: number, pages: number) => number;
  /** The registers, and the cells after them that only translated code uses. */
  readonly #cells: Int32Array;
  /** For each page, the instructions of the long runs that ended in it. */
  readonly #heat = new WeakMap<CodePage, number>();
  #regions = 0;
  #generation = 0;

  constructor(core: Core, memory: WebAssembly.Memory, breakpoints: ReadonlySet<number>) {
    this.#core = core;
    this.#breakpoints = breakpoints;
    this.#cells = new Int32Array(memory.buffer, 0, Cell.LAST_BRANCH + 2);
    this.#env = { memory, table: new WebAssembly.Table({ element: "anyfunc", initial: MAX_REGIONS + 1 }) };
    this.#dispatch = this.#instantiate(emitDispatcher()).dispatch as (pc: number, pages: number) => number;
  }

  translate(page: CodePage, start: number): void {
    this.#translate(page, [start], false);
  }

  #translate(page: CodePage, starts: readonly number[], whole: boolean): void {
    const core = this.#core;
    if (this.#generation !== core.code.generation) [this.#generation, this.#regions] = [core.code.generation, 0];
    if (this.#regions === MAX_REGIONS) {
      core.code.dropAll();
      return;
    }
    const source: Source = {
      address: page.address,
      mode: page.mode,
      window: core.memory.findWindow(),
      table: page.table,
      word: (offset) => core.memory.fetch(page, offset),
      isEntry: (offset) => !whole && (page.entries[offset >> 2] ?? 0) > 0,
      isWatched: (offset, word) =>
        this.#breakpoints.has((page.address + offset) >>> 0) ||
        (core.observer !== undefined && decode(word)?.name.startsWith("b") === true && isObserved(word)),
    };
    const plan = discover(source, starts, whole ? PAGE_SIZE / 4 : MAX_SIZE);
    const region = ++this.#regions;
    this.#env.table.set(region, this.#instantiate(emitRegion(source, plan, region))[REGION.name]);
    core.code.translated(page, plan.offsets);
    [...plan.entries].forEach((offset, entry) => {
      page.entries[offset >> 2] = (region << ENTRY_BITS) | entry;
    });
  }

  /** Runs from `pc`, which is an entry. Returns whether the next instruction is for the interpreter. */
  run(): boolean {
    const core = this.#core;
    const cells = this.#cells;
    const budget = Math.min(core.horizon - core.cycles, MAX_BUDGET);
    cells[Cell.BUDGET] = budget;
    cells[Cell.REQUESTED] = core.requestedInterrupt ? 1 : 0;
    cells[Cell.LAST_BRANCH + 1] = 0;
    const next = this.#dispatch(core.pc, pageTable(core.mode, Access.FETCH));
    core.pc = next;
    const ran = budget - (cells[Cell.BUDGET] ?? 0);
    core.cycles += ran;
    const word = cells[Cell.LAST_BRANCH + 1];
    if (word) core.history.add(cells[Cell.LAST_BRANCH] ?? 0, word);
    if (ran >= LONG_RUN) this.#warm(ran);
    return (next & INTERPRET) !== 0;
  }

  #warm(instructions: number): void {
    const { code, pages, mode, pc } = this.#core;
    const page = code.withTable(pages.find(mode, Access.FETCH, pc, 1));
    if (!page) return;
    const heat = (this.#heat.get(page) ?? 0) + instructions;
    this.#heat.set(page, heat < JOIN_AFTER ? heat : 0);
    if (heat < JOIN_AFTER) return;
    const entries = [...page.entries.entries()].filter(([, entry]) => entry > 0);
    const regions = new Set(entries.map(([, entry]) => entry >> ENTRY_BITS));
    const starts = entries.map(([index]) => 4 * index);
    if (regions.size > 1) this.#translate(page, starts, true);
  }

  #instantiate(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Exports {
    return new WebAssembly.Instance(new WebAssembly.Module(bytes), { env: this.#env }).exports;
  }
}
