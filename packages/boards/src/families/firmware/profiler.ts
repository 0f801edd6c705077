import { InputError, sourceOf } from "@dryboot/bytes";
import { type Callee, CallTracer, type Cpu603e, isElf, type Relocation, readElf, SymbolTable } from "@dryboot/cpu-603e";
import { type MapSymbol, openTrace, Profile, parseSystemMap, TraceCollector } from "@dryboot/ftrace-proftool";
import { MICROSECOND } from "@dryboot/register-bus";
import type { FirmwareFile } from "./firmware.ts";

export interface FirmwareTrace {
  /** A trace file, as U-Boot's `trace calls` writes one. */
  readonly bytes: Uint8Array;
  /** The map that goes with it. After the firmware's functions it has one such as `[decrementer]` for each exception. */
  readonly symbols: readonly MapSymbol[];
  /** Both, ready for the writers of @dryboot/ftrace-proftool. */
  readonly profile: Profile;
  /** If the trace filled up: the virtual time at which it did. */
  readonly fullAt: number | undefined;
}

const MAX_RECORDS = 12e6;
const RECORD_SIZE = 12;
/** The trace's addresses are made up: each function takes this many bytes, wherever it was linked. */
const SLOT = 16;
const MAX_EXCEPTIONS = 32;

/** The functions of an ELF file or a System.map. */
export function readSymbols({ bytes, name }: FirmwareFile, relocation?: Relocation): SymbolTable {
  const symbols = isElf(bytes)
    ? readElf(bytes, name).symbols
    : parseSystemMap(bytes, name).map(({ address, name }) => ({ address: Number(address & 0xffffffffn), name }));
  if (symbols.length === 0) throw new InputError("it has no symbols; was it stripped?", { file: name });
  return new SymbolTable(symbols, relocation);
}

/** Records the calls that a processor makes from now on, up to `depth` deep. Returns the way to end that. */
export function startProfiling(cpu: Cpu603e, table: SymbolTable, depth = Infinity): () => FirmwareTrace {
  const names = table.symbols.map(({ name }) => name);
  const textSize = SLOT * (names.length + MAX_EXCEPTIONS);
  const collector = new TraceCollector({
    now: () => Math.floor(cpu.now / MICROSECOND),
    textSize,
    byteOrder: "big",
    wordSize: 4,
    buffer: { size: 2 * RECORD_SIZE * MAX_RECORDS + textSize, depthLimit: Infinity },
  });
  const others = new Map<string, number>();
  const slotOf = (callee: Callee) => {
    if (typeof callee === "number") return SLOT * callee;
    if (!others.has(callee)) others.set(callee, SLOT * (names.push(`[${callee}]`) - 1));
    return others.get(callee) ?? 0;
  };

  let [level, records] = [0, 0];
  let fullAt: number | undefined;
  /** The calls that are open in the trace. */
  const open: number[] = [];
  const tracer = new CallTracer(cpu, table, {
    enter(callee) {
      if (records >= MAX_RECORDS) fullAt ??= cpu.now;
      if (++level > depth || fullAt !== undefined) return;
      records += 2;
      collector.enter(slotOf(callee), open.at(-1));
      open.push(slotOf(callee));
    },
    exit() {
      // A full trace ends there, or the functions that were running would be charged with all the rest.
      const kept = fullAt === undefined ? --level : 0;
      while (open.length > kept) collector.exit(open.pop() ?? 0, open.at(-1));
    },
  });
  cpu.observe(tracer);
  return () => {
    cpu.observe(undefined);
    tracer.finish();
    const { bytes } = collector.listCalls();
    const symbols = names.map((name, i) => ({ address: BigInt(SLOT * i), name }));
    return { bytes, symbols, profile: new Profile(openTrace(sourceOf(bytes, "trace")), symbols), fullAt };
  };
}
