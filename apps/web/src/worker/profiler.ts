import { Board, boot, formatOutcome, type Machine } from "@dryboot/boards";
import { InputError } from "@dryboot/bytes";
import { formatSystemMap } from "@dryboot/ftrace-proftool";
import type { Bench } from "./bench.ts";
import { Job } from "./jobs.ts";
import { blobPart } from "./sources.ts";

const TRACE = { bufferSize: 64 << 20, depthLimit: 1000 };

export class Profiler {
  readonly #bench: Bench;

  constructor(bench: Bench) {
    this.#bench = bench;
  }

  /** Traces one boot of a copy of the board, in modelled time, into the files that `trace calls` and a build give. */
  async traceBoot(): Promise<{ calls: File; map: File }> {
    const { description, options, state } = this.#bench.board.fork();
    const job = new Job();
    const machines: Machine[] = [];
    const onPower = (machine: Machine) => {
      job.onPower(machine);
      machines.push(machine);
    };
    const [report] = await boot(new Board({ ...description, trace: TRACE }, { ...options, state }), {
      onPower,
      boots: 1,
    });
    const tracer = machines[0]?.parts.tracer;
    if (!tracer) throw new InputError(formatOutcome(report ?? { outcome: "hang" }));
    tracer.enterPhase();
    return {
      calls: new File([blobPart(tracer.collector.listCalls().bytes)], `${description.name}-boot.bin`),
      map: new File([formatSystemMap(tracer.symbols)], "System.map"),
    };
  }
}
