import { type Code, control, emitModule, i32, local } from "@dryboot/wasm-emit";
import { Cell, PAGE_MASK } from "../model/layout.ts";
import { Block, int, Locals, type Surroundings, ZERO } from "./block.ts";
import type { BlockPlan, RegionPlan, Source } from "./discover.ts";
import { Structure } from "./structure.ts";

/** In what a region returns beside the next address: the interpreter must run that instruction. */
export const INTERPRET = 1;

/** A region takes the number of an entry. */
export const REGION = { name: "run", params: ["i32"], results: ["i32"] } as const;

function translateBlock(region: Surroundings, address: number, { start, instructions, end }: BlockPlan): Block {
  const block = new Block(region, address + start, instructions.length);
  for (const { word, emit } of instructions) {
    block.word = word;
    emit(block, word);
    block.address = (block.address + 4) | 0;
  }
  if (end === "next") block.add(block.goTo(block.address));
  if (end === "interpret") block.add(block.leave(int(block.address | INTERPRET)));
  return block;
}

/** For each block, the cells that it or the blocks after it read before writing them. */
function liveCells(plans: readonly BlockPlan[], blocks: ReadonlyMap<number, Block>): Map<number, Set<number>> {
  const live = new Map([...blocks].map(([start, { uses }]) => [start, new Set(uses)]));
  for (let changed = true; changed; ) {
    changed = false;
    for (const { start, successors } of plans.toReversed()) {
      const [cells, defines] = [live.get(start), blocks.get(start)?.defines];
      for (const next of successors) {
        for (const cell of live.get(next) ?? []) {
          if (cells?.has(cell) || defines?.has(cell)) continue;
          cells?.add(cell);
          changed = true;
        }
      }
    }
  }
  return live;
}

/** A module whose one function runs a region until it leaves, bails or has used up its budget. */
export function emitRegion({ address, mode }: Source, plan: RegionPlan): Uint8Array<ArrayBuffer> {
  const locals = new Locals();
  const [budget, result] = [locals.index("budget"), locals.index("result")];
  const structure = new Structure(plan.blocks, locals.index("wanted"));
  const successors = new Map(plan.blocks.map((block) => [block.start, block.successors]));
  const goTo = (block: Block, target: number) => {
    const [from, to] = [block.start - address, target - address];
    return successors.get(from)?.includes(to) ? structure.branch(from, to) : block.leave(int(target));
  };
  const blocks = new Map(plan.blocks.map((of) => [of.start, translateBlock({ locals, mode, goTo }, address, of)]));

  const live = liveCells(plan.blocks, blocks);
  const labels = [...plan.entries].map((entry) => `entry ${entry}`);
  let head: Code = control.br_table(labels.slice(0, -1), labels.at(-1) ?? "", local.get(0));
  for (const entry of plan.entries) {
    const loads = [...(live.get(entry) ?? [])].map((cell) => local.set(locals.index(cell), i32.load(ZERO, 4 * cell)));
    head = [control.block(`entry ${entry}`, head), loads, structure.branch(-1, entry)];
  }
  const code = structure.assemble(head, new Map([...blocks].map(([start, block]) => [start, block.code])));

  const bailed = [
    local.set(result, control.block("bail", [code, control.unreachable], "i32")),
    local.set(budget, i32.add(local.get(budget), i32.shr_u(local.get(result), int(16)))),
    i32.or(i32.and(local.get(result), int(PAGE_MASK)), int(address | INTERPRET)),
  ];
  const body = [
    local.set(budget, i32.load(ZERO, 4 * Cell.BUDGET)),
    control.block("leave", bailed, "i32"),
    i32.store(ZERO, local.get(budget), 4 * Cell.BUDGET),
  ];
  return emitModule({ memory: true, functions: [{ ...REGION, locals: locals.types, body }] });
}
