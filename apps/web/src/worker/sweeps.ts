import { type RunReport, readScript } from "@dryboot/boards";
import {
  describeCut,
  formatSeconds,
  formatSweep,
  type Replay,
  Sweep,
  type SweepReport,
  type TimelineRow,
  timelineRows,
} from "@dryboot/boot-check";
import { InputError } from "@dryboot/bytes";
import type { Bench } from "./bench.ts";
import { Job } from "./jobs.ts";
import { resultOf } from "./result.ts";
import { bytesOf, type Doc } from "./setup.ts";

export interface SweepResult {
  readonly report: Omit<SweepReport, "failures">;
  readonly failures: number;
  readonly rows: readonly TimelineRow[];
  /** For each window, how long the real board is exposed. */
  readonly exposures: readonly string[];
}

/** Sweeps an update over a copy of the board, and replays its cuts at the console. */
export class Sweeps {
  readonly #bench: Bench;
  #last: { sweep: Sweep; report: SweepReport } | undefined;

  constructor(bench: Bench) {
    this.#bench = bench;
  }

  async run(update: Doc, onProgress: (share: number) => void): Promise<SweepResult> {
    const job = new Job();
    const sweep = await Sweep.record(this.#bench.board, readScript(bytesOf(update), update.name), job);
    let told = 0;
    const full = await sweep.run({
      onProgress(cut, total) {
        if (cut / total >= told + 0.01) {
          told = cut / total;
          onProgress(told);
        }
        return job.breathe();
      },
    });
    this.#last = { sweep, report: full };
    const { failures, ...report } = full;
    const exposures = report.windows.map(({ seconds }) => formatSeconds(seconds));
    return { report, failures: failures.length, rows: timelineRows(report.writes), exposures };
  }

  /** Shows the boots after a cut, and then leaves that board at its prompt to be looked at. */
  async replay(cut: number): Promise<Omit<Replay, "boots">> {
    const [{ sweep }, bench] = [this.#swept, this.#bench];
    await bench.standIn(sweep.boardAt(cut), cut);
    bench.note(`Cut ${cut}: power fails ${describeCut(sweep.plan.writes, cut)}`);
    const { boots: _, ...replay } = await sweep.replay(cut, {
      onPower: new Job().onPower,
      onOutput: (text) => bench.print(text),
      onBoot: (report: RunReport, number) => bench.note(`Boot ${number}: ${resultOf(report).text.split("\n")[0]}`),
    });
    const verdict = replay.result === "failed" ? `fails: ${replay.reason}` : `passes: the ${replay.result} set starts`;
    bench.note(`Cut ${cut} ${verdict}`);
    bench.note("The board is now as the cut left it", false);
    await bench.powerOn("quiet");
    return replay;
  }

  /** The report, as `dryboot sweep` prints it. */
  export(format: "txt" | "json"): File {
    const { report } = this.#swept;
    return new File([format === "txt" ? formatSweep(report) : JSON.stringify(report, undefined, 2)], `sweep.${format}`);
  }

  get #swept() {
    if (!this.#last) throw new InputError("the board has been restarted since that sweep; sweep again");
    return this.#last;
  }
}
