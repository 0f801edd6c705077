import { type Code, control, emitModule, i32, local } from "@dryboot/wasm-emit";
import { Cell, PAGE_MASK, PAGE_SIZE } from "../model/layout.ts";
import { Block, int, Locals, readCell, type Surroundings, ZERO } from "./block.ts";
import type { BlockPlan, RegionPlan, Source } from "./discover.ts";
import { ENTRY, type Loop, Structure } from "./structure.ts";

/** In what a region returns beside the next address: the interpreter must run that instruction. */
export const INTERPRET = 1;

/** A cell of an entry table holds the number of a region above the number of one of its entries. */
export const ENTRY_BITS = 10;

/** A region takes the number of an entry. */
export const REGION = { name: "run", params: ["i32"], results: ["i32"] } as const;

/** Some blocks of one page, as one function. */
class Region implements Surroundings {
  readonly locals = new Locals();
  readonly mode: number;
  readonly window: number | undefined;
  readonly #source: Source;
  readonly #plan: RegionPlan;
  readonly #number: number;
  readonly #structure: Structure;
  readonly #blocks = new Map<number, Block>();

  constructor(source: Source, plan: RegionPlan, number: number) {
    this.mode = source.mode;
    this.window = source.window;
    this.#source = source;
    this.#plan = plan;
    this.#number = number;
    this.#structure = new Structure(plan, this.locals.index("wanted"));
  }

  goTo(block: Block, target: number): Code {
    const [from, to] = [block.start - this.#source.address, target - this.#source.address];
    const inside = this.#plan.blocks.find(({ start }) => start === from)?.successors.includes(to);
    return inside ? this.#structure.branch(from, to) : block.leave(int(target));
  }

  stayIfInside(target: Code): Code {
    const { address, table } = this.#source;
    const offset = i32.sub(target, int(address));
    const entry = local.tee(ENTRY, i32.sub(i32.load(offset, table), int(this.#number << ENTRY_BITS)));
    return control.if(i32.lt_u(offset, int(PAGE_SIZE)), control.br_if("top", i32.lt_u(entry, int(1 << ENTRY_BITS))));
  }

  emit(): Code {
    let previous: Block | undefined;
    for (const plan of this.#plan.blocks) {
      previous = this.#translate(plan, previous);
      this.#blocks.set(plan.start, previous);
    }
    const body = (start: number) => this.#blocks.get(start)?.code ?? [];
    return this.#structure.assemble(body, (loop) => this.#loadCells(loop));
  }

  #translate({ start, instructions, end, onlyRunInto }: BlockPlan, previous: Block | undefined): Block {
    const inLoop = this.#structure.loopAround(start) !== undefined;
    const block = new Block(this, this.#source.address + start, instructions.length, inLoop);
    if (onlyRunInto && previous) block.inherit(previous);
    for (const { word, emit } of instructions) {
      block.word = word;
      emit(block, word);
      block.address = (block.address + 4) | 0;
    }
    if (end === "next") block.add(block.goTo(block.address));
    if (end === "interpret") block.add(block.leave(int(block.address | INTERPRET)));
    return block;
  }

  #loadCells({ first, last }: Loop): Code {
    const cells = [...this.#blocks].flatMap(([start, { uses }]) => (start >= first && start <= last ? [...uses] : []));
    return [...new Set(cells)].map((cell) => local.set(this.locals.index(cell), readCell(cell)));
  }
}

/** A module whose one function runs a region until it leaves, bails or has used up its budget. */
export function emitRegion(source: Source, plan: RegionPlan, number: number): Uint8Array<ArrayBuffer> {
  const region = new Region(source, plan, number);
  const [budget, result] = [region.locals.index("budget"), region.locals.index("result")];
  const bailed = [
    local.set(result, control.block("bail", [region.emit(), control.unreachable], "i32")),
    local.set(budget, i32.add(local.get(budget), i32.shr_u(local.get(result), int(16)))),
    i32.or(i32.and(local.get(result), int(PAGE_MASK)), int(source.address | INTERPRET)),
  ];
  const body = [
    local.set(budget, readCell(Cell.BUDGET)),
    control.block("leave", bailed, "i32"),
    i32.store(ZERO, local.get(budget), 4 * Cell.BUDGET),
  ];
  return emitModule({ memory: true, functions: [{ ...REGION, locals: region.locals.types, body }] });
}
