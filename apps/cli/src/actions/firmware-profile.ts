import { basename, extname } from "node:path";
import { type Firmware, type FirmwareTrace, type SymbolTable, startProfiling } from "@dryboot/boards/firmware";
import { type ByteSink, InputError } from "@dryboot/bytes";
import {
  buildCallTree,
  formatSystemMap,
  writeFlameGraph,
  writeFoldedStacks,
  writePerfetto,
} from "@dryboot/ftrace-proftool";
import { writeAtomically } from "../host/files.ts";
import { writeError } from "../host/output.ts";

const WRITERS: Readonly<Record<string, (trace: FirmwareTrace, sink: ByteSink, title: string) => void>> = {
  ".html": ({ profile }, sink, title) => writeFlameGraph(buildCallTree(profile), sink, { title }),
  ".json": ({ profile }, sink) => writePerfetto(profile, sink),
  ".folded": ({ profile }, sink) => writeFoldedStacks(buildCallTree(profile), "timing", sink),
  ".trace": ({ bytes }, sink) => sink.write(bytes),
};

/** Starts `--profile`. Returns the way to write its file. */
export function profileTo(file: string, { cpu }: Firmware, symbols: SymbolTable, depth?: number): () => Promise<void> {
  const extension = extname(file).toLowerCase();
  const write = WRITERS[extension];
  if (!write) throw new InputError(`a profile's name must end in ${Object.keys(WRITERS).join(", ")}`, { file });
  if (symbols.symbols.length === 0) throw new InputError("--profile needs symbols: give --symbols FILE");
  const finish = startProfiling(cpu, symbols, depth);
  return async () => {
    const trace = finish();
    await writeAtomically(file, (sink) => write(trace, sink, basename(file, extname(file))));
    if (extension === ".trace") {
      await writeAtomically(`${file}.map`, (sink) => sink.write(Buffer.from(formatSystemMap(trace.symbols))));
    }
    if (trace.fullAt === undefined) return;
    writeError(`The profile was full at ${(trace.fullAt / 1e9).toFixed(3)} s; --profile-depth makes it last longer.\n`);
  };
}
