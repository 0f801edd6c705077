import type { Wiring } from "../../wiring.ts";

const DEFAULT_BUFFER_SIZE = 16 << 20;

/** `trace` and `bootstage`. They can be asked about any time since the start, so they watch from then on. */
export function wireTiming(wiring: Wiring): void {
  const { description, info, host, parts } = wiring;
  const { trace, bootstage } = description;
  if (!trace && !bootstage) return;
  let mark: (stage: string) => void;

  wiring.onStart(async (shell) => {
    const { BootStages, bootstageCommand, ScriptTracer, traceCommand } = await import(
      "@dryboot/ftrace-proftool/commands"
    );
    const stages = new BootStages(shell.clock);
    mark = (stage) => stages.mark(stage);
    mark("board_init_f");
    mark("board_init_r");
    if (bootstage) {
      shell.watchers.push(stages);
      wiring.addCommands(async () => [bootstageCommand(stages)]);
    }
    if (!trace) return;
    const { bufferSize: size = DEFAULT_BUFFER_SIZE, depthLimit } = trace;
    const offsets = wiring.retained("trace names", () => new Map<string, number>());
    const tracer = new ScriptTracer(shell, { size, depthLimit, offsets });
    parts.tracer = tracer;
    tracer.enterPhase("board_init_r");
    const [bank = { base: 0, size: 0 }] = info.banks;
    const bufferAddress = Math.max(bank.base, bank.base + bank.size - size);
    const onDump = () => host.onTraceMap?.(tracer.symbols);
    wiring.addCommands(async () => [traceCommand(tracer.collector, { bufferAddress, onDump })]);
  });
  wiring.onEnvironment(() => {
    mark("main_loop");
    parts.tracer?.enterPhase("main_loop");
  });
  parts.images?.beforeHandoff.push(() => mark("start_kernel"));
}
