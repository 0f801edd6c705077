import { type Board, formatOutcome, type RunReport, type ScriptInput } from "@dryboot/boards";
import { equalBytes, InputError, readAt } from "@dryboot/bytes";
import type { Finding, Storage } from "@dryboot/register-bus";
import { updateChangesNothing, updateFailed } from "../findings.ts";
import { Rig, type RigOptions } from "../rig/rig.ts";
import { describeCut, inShard, momentOf, runOf, type Shard } from "./cuts.ts";
import type { ReadSet } from "./read-set.ts";
import { type Change, lengthOf, Recorder } from "./recorder.ts";
import { extendTimeline, type Stretch, type SweepPlan, type SweepReport, summarize } from "./report.ts";
import { sameSet, type TrialOptions, tryBoots, type Verdict } from "./verdict.ts";

/** A script that U-Boot runs, or anything that can be done on a rig, such as Linux's steps. */
export type Update = string | ScriptInput | ((rig: Rig) => Promise<unknown>);

export interface SweepOptions extends Pick<RigOptions, "onPower"> {
  /** The boots that the board gets after each cut. The default is 5. */
  readonly boots?: number;
}

export interface SweepRunOptions {
  readonly shard?: Shard;
  /** Stops at the first cut that fails. */
  readonly bail?: boolean;
  /** Boots after every cut, even where that cannot end differently. */
  readonly plain?: boolean;
  /** Called after each case that had to be booted. The sweep waits for it. */
  readonly onProgress?: (cut: number, total: number) => void | Promise<void>;
}

/** Changes, and the board that they were made to. */
interface Stage {
  readonly start: Board;
  readonly changes: readonly Change[];
}

const lastLines = (text: string) => text.trimEnd().split("\n").slice(-8).join("\n").replace(/^/gm, "  | ");

async function bootToKernel(rig: Rig, boots: number): Promise<RunReport> {
  for (let number = 1; ; number++) {
    const report = await rig.boot();
    if (report.handoff || number >= boots) return report;
    if (report.outcome !== "reset") rig.reset("cold");
  }
}

function storageOf(board: Board, { medium }: Change): Storage {
  const storage = board.state.find(medium);
  if (!storage) throw new Error(`${medium} was written, but never opened`);
  return storage;
}

/** Makes a change, and says whether boots that read `reads` could tell. */
function apply(board: Board, change: Change, reads: ReadSet | undefined): boolean {
  const storage = storageOf(board, change);
  const { offset, records } = change.operation;
  const ranges = [[offset, lengthOf(change.operation)], ...(records ? [[records.offset, records.data.length]] : [])];
  const seen = ranges.filter(([start = 0, length = 0]) => reads?.touches(change.medium, start, length));
  const old = seen.map(([start, length]) => readAt(storage, start, length));
  storage.apply(change.operation);
  return seen.some(([start, length], i) => !equalBytes(readAt(storage, start, length), old[i] ?? new Uint8Array()));
}

function touches({ medium, operation }: Change, reads: ReadSet): boolean {
  const { offset, records } = operation;
  return (
    reads.touches(medium, offset, lengthOf(operation)) ||
    (!!records && reads.touches(medium, records.offset, records.data.length))
  );
}

/** An update that has been run once and recorded, so that power can be cut at any of its writes. */
export class Sweep {
  readonly plan: SweepPlan;
  readonly #stages: readonly Stage[];
  readonly #options: SweepOptions;

  private constructor(plan: SweepPlan, stages: readonly Stage[], options: SweepOptions) {
    this.plan = plan;
    this.#stages = stages;
    this.#options = options;
  }

  /** Leaves `board` as it is. A board that does not boot, or an update that writes nothing, is an `InputError`. */
  static async record(board: Board, update: Update, options: SweepOptions = {}): Promise<Sweep> {
    const { boots = 5, onPower } = options;
    const start = board.fork();
    const first = await bootToKernel(new Rig(start.fork()), boots);
    if (!first.handoff) {
      throw new InputError(
        `the board does not boot even before the update. ${formatOutcome(first)}${lastLines(first.console)}`,
      );
    }

    const recorder = new Recorder();
    const findings: Finding[] = [];
    let printed = "";
    const onOutput = (text: string) => {
      printed = (printed + text).slice(-2000);
    };
    const rig = new Rig(start.fork(), { onPower, onOutput, onFinding: (finding) => findings.push(finding) });
    const updating = await recorder.record(rig, "update", async () => {
      if (typeof update === "function") return update(rig);
      const { outcome, status } = await rig.run(update);
      if (outcome === "hang" || outcome === "crash") {
        throw new InputError(`the update does not finish: it ends in a ${outcome}\n${lastLines(printed)}`);
      }
      return status === 0 || findings.push(updateFailed("The update's last command failed"));
    });
    if (recorder.operations === 0) {
      throw new InputError(
        `the update writes nothing, so there is nothing to cut${printed && `\n${lastLines(printed)}`}`,
      );
    }

    const stages: Stage[] = [{ start, changes: updating.changes }];
    const recordBoot = async (from: Board, phase: "boot-after" | "boot-before") => {
      const booting = new Rig(from.fork(), { onPower });
      const { result, changes } = await recorder.record(booting, phase, () => bootToKernel(booting, boots));
      stages.push({ start: from, changes });
      return result.handoff;
    };
    const after = await recordBoot(rig.board.fork(), "boot-after");
    await recordBoot(start, "boot-before");
    if (after && sameSet(first.handoff, after)) {
      findings.push(
        updateChangesNothing("After the whole update, the board starts the same kernel, initrd and device tree"),
      );
    }
    const plan = {
      totalCuts: 3 * recorder.operations,
      boots,
      before: first.handoff,
      after,
      writes: recorder.runs,
      findings,
    };
    return new Sweep(plan, stages, options);
  }

  /** Judges every cut. Boots are deterministic, so a verdict stands until a byte that its boots read has changed. */
  async run({ shard, bail, plain, onProgress }: SweepRunOptions = {}): Promise<SweepReport> {
    const timeline: Stretch[] = [];
    let cut = 0;
    const trial = async (board: Board) => {
      const result = await tryBoots(board, this.plan, {
        boots: this.plan.boots,
        plain,
        onPower: this.#options.onPower,
      });
      await onProgress?.(cut, this.plan.totalCuts);
      return result;
    };
    for (const { start, changes } of this.#stages) {
      const board = start.fork();
      /** What comes of booting `board` as it stands. */
      let standing: { verdict: Verdict; reads: ReadSet } | undefined;
      for (const change of changes) {
        for (let moment = change.patch ? 2 : 0; moment < 3; moment++) {
          if (moment === 2 && apply(board, change, standing?.reads)) standing = undefined;
          if (change.patch || !inShard(++cut, shard)) continue;
          if (plain) standing = undefined;
          let judged = standing;
          if (moment !== 1) {
            standing ??= await trial(board.fork());
            judged = standing;
          } else if (!judged || touches(change, judged.reads)) {
            judged = await trial(cutShort(board.fork(), change, cut));
          }
          extendTimeline(timeline, cut, judged.verdict);
          if (bail && judged.verdict.result === "failed") return summarize(this.plan, timeline, shard);
        }
      }
    }
    return summarize(this.plan, timeline, shard);
  }

  /** The board as one cut leaves it, with the power off. Cuts count from 1. */
  boardAt(cut: number): Board {
    let left = Math.floor((cut - 1) / 3);
    for (const { start, changes } of cut >= 1 ? this.#stages : []) {
      const board = start.fork();
      for (const change of changes) {
        if (!change.patch && left-- === 0) return cutShort(board, change, cut);
        apply(board, change, undefined);
      }
    }
    throw new InputError(`there is no cut ${cut}; they run from 1 to ${this.plan.totalCuts}`);
  }

  /** Boots after one cut, with the console. */
  async replay(cut: number, options: Omit<TrialOptions, "boots"> = {}): Promise<Replay> {
    const boots: RunReport[] = [];
    const onBoot = (report: RunReport, number: number) => {
      boots.push(report);
      options.onBoot?.(report, number);
    };
    const { verdict } = await tryBoots(this.boardAt(cut), this.plan, { ...options, onBoot, boots: this.plan.boots });
    const { file, line } = runOf(this.plan.writes, cut);
    return { cut, operation: describeCut(this.plan.writes, cut), file, line, ...verdict, boots };
  }
}

export interface Replay extends Verdict {
  readonly cut: number;
  readonly operation: string;
  readonly file?: string;
  readonly line?: number;
  readonly boots: readonly RunReport[];
}

function cutShort(board: Board, change: Change, cut: number): Board {
  storageOf(board, change).apply(change.operation, { when: momentOf(cut), seed: cut });
  return board;
}

/** Cuts power before, during and after every write of an update, and of the boots around it. */
export async function sweep(
  board: Board,
  update: Update,
  options: SweepOptions & SweepRunOptions = {},
): Promise<SweepReport> {
  return (await Sweep.record(board, update, options)).run(options);
}
