import { Bo, branchTarget, rD, spr } from "../isa/fields.ts";
import { decode } from "../isa/table.ts";
import { PAGE_MASK, PAGE_SIZE } from "../model/layout.ts";
import type { Emitter } from "./block.ts";
import { controlEmitters, isCall } from "./control.ts";
import { floatEmitters } from "./float.ts";
import { integerEmitters } from "./integer.ts";
import { loadStoreEmitters } from "./load-store.ts";
import { isPlainSpr, systemEmitters } from "./system.ts";

const EMITTERS = new Map(
  Object.entries({ ...integerEmitters, ...controlEmitters, ...loadStoreEmitters, ...floatEmitters, ...systemEmitters }),
);

/** A page of code, as the translator sees it. Places in it are byte offsets. */
export interface Source {
  readonly address: number;
  readonly mode: number;
  /** A segment that has a window on RAM in this mode. */
  readonly window: number | undefined;
  /** Where its entry table is. */
  readonly table: number;
  word(offset: number): number;
  /** Whether another region can be entered here. */
  isEntry(offset: number): boolean;
  /** Whether a debugger or a tracer needs the interpreter to run this instruction. */
  isWatched(offset: number, word: number): boolean;
}

export interface BlockPlan {
  readonly start: number;
  readonly instructions: { readonly word: number; readonly emit: Emitter }[];
  /** After the instructions, the block runs on into the next, has branched for certain, or needs the interpreter. */
  end: "next" | "branch" | "interpret";
  /** The blocks of the region that may follow it. */
  readonly successors: number[];
  /** Whether it ends by handing over to code that should come back to the next instruction. */
  calls: boolean;
  /** Whether the only way in is from the end of the block before. */
  readonly onlyRunInto: boolean;
}

export interface RegionPlan {
  /** In order of address. */
  readonly blocks: readonly BlockPlan[];
  /** Where the dispatcher may come in. */
  readonly entries: ReadonlySet<number>;
  /** Every instruction that was read. */
  readonly offsets: readonly number[];
}

interface Step {
  readonly word: number;
  readonly emit: Emitter | undefined;
  readonly isBranch: boolean;
  readonly runsOn: boolean;
  readonly target: number | undefined;
  /** Control leaves the region, but should come back at the next instruction. */
  readonly comesBack: boolean;
  readonly oftenBails: boolean;
}

function examine(source: Source, offset: number): Step {
  const [word, address] = [source.word(offset), source.address + offset];
  const name = decode(word)?.name ?? "";
  const left = source.isWatched(offset, word) || (name.endsWith("spr") && !isPlainSpr(spr(word)));
  const emit = left ? undefined : EMITTERS.get(name);
  const isBranch = name.startsWith("b");
  const call = isBranch && isCall(word, address);
  const always = name === "b" || (isBranch && (rD(word) & Bo.ALWAYS) !== 0 && (rD(word) & Bo.KEEP_CTR) !== 0);
  const direct = emit && (name === "b" || name === "bc") ? branchTarget(word, address) : undefined;
  return {
    word,
    emit,
    isBranch,
    runsOn: emit !== undefined && !always,
    target: direct !== undefined && (direct & ~PAGE_MASK) === source.address ? direct & PAGE_MASK : undefined,
    comesBack: call || (!emit && !always && name !== "" && name !== "rfi"),
    oftenBails: name === "mtmsr",
  };
}

/** Finds the code that can be reached from `starts` without leaving the page or running into another region. */
export function discover(source: Source, starts: readonly number[], maxSize: number): RegionPlan {
  const steps = new Map<number, Step>();
  const [entries, leaders] = [new Set(starts), new Set(starts)];
  // A set is walked in order of insertion, so the nearest code is taken first.
  for (const leader of leaders) {
    for (let offset = leader; offset < PAGE_SIZE && steps.size < maxSize; offset += 4) {
      if (steps.has(offset) || source.isEntry(offset)) break;
      const step = examine(source, offset);
      steps.set(offset, step);
      if (step.target !== undefined && !step.comesBack) leaders.add(step.target);
      const resumes = step.comesBack || step.oftenBails;
      if (resumes) entries.add(offset + 4);
      if (resumes || (step.isBranch && step.runsOn)) leaders.add(offset + 4);
      if (resumes || step.isBranch || !step.emit) break;
    }
  }

  // A function that is called is left to a region of its own, unless it has been taken in anyway.
  const targets = new Set<number>();
  for (const [offset, { target }] of steps) {
    if (target === undefined) continue;
    targets.add(target);
    leaders.add(target);
    if (target <= offset) entries.add(target);
  }

  const blocks: BlockPlan[] = [];
  for (const leader of [...leaders].filter((offset) => steps.has(offset)).sort((a, b) => a - b)) {
    const onlyRunInto = !entries.has(leader) && !targets.has(leader);
    const block: BlockPlan = {
      start: leader,
      instructions: [],
      end: "next",
      successors: [],
      calls: false,
      onlyRunInto,
    };
    let offset = leader;
    for (let step = steps.get(offset); step; step = leaders.has(offset) ? undefined : steps.get(offset)) {
      if (!step.runsOn) block.end = step.emit ? "branch" : "interpret";
      if (step.emit) block.instructions.push({ word: step.word, emit: step.emit });
      if (step.target !== undefined && steps.has(step.target)) block.successors.push(step.target);
      block.calls = step.comesBack;
      offset += 4;
      if (!step.runsOn) break;
    }
    if (block.end === "next" && steps.has(offset)) block.successors.push(offset);
    blocks.push(block);
  }
  return { blocks, entries: new Set([...entries].filter((offset) => steps.has(offset))), offsets: [...steps.keys()] };
}
