import { readScript } from "@dryboot/boards";
import { type Shard, Sweep } from "@dryboot/boot-check";
import type { BoardFlags } from "../board-options.ts";
import { readSmallFile } from "../host/files.ts";
import { openBoard } from "../open-board.ts";

export type SweepFlags = BoardFlags & { readonly update: string; readonly boots?: number; readonly bail?: boolean };

/** A thread's part of a sweep. */
export interface SweepJob {
  readonly flags: SweepFlags;
  readonly shard: Shard;
}

/** Runs the update once. Each thread does so for itself, which costs less than sending it the record. */
export async function recordSweep(flags: SweepFlags): Promise<Sweep> {
  const { board } = await openBoard(flags, { readOnly: true });
  const options = { boots: flags.boots };
  if (!/\.ya?ml$/.test(flags.update))
    return Sweep.record(board, readScript(readSmallFile(flags.update), flags.update), options);
  const scenario = (await import("../host/scenario-files.ts")).openScenario(flags.update);
  const { stepsAsUpdate } = await import("@dryboot/boot-check/scenario");
  const description = flags.board === undefined ? undefined : board.description;
  return Sweep.record(await scenario.board({ ...board.options, description }), stepsAsUpdate(scenario), options);
}
