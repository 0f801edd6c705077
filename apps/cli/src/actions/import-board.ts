import { type GivenRam, importBoard } from "@dryboot/boards/import";
import { InputError, parseSize } from "@dryboot/bytes";
import { type Architecture, architectures } from "@dryboot/ucmd-core";
import { readSmallFile, refuseOverwrite, writeAtomically } from "../host/files.ts";
import { writeError, writeJson, writeOutput } from "../host/output.ts";
import { parseStub } from "../open-board.ts";

interface ImportFlags {
  readonly output?: string;
  readonly name?: string;
  readonly architecture?: string;
  readonly ram?: readonly string[];
  readonly stub?: readonly string[];
  readonly json?: boolean;
}

function parseRam(text: string): GivenRam {
  const [size = "", base] = text.split(/@(.*)/);
  return { size: parseSize(size), base: base === undefined ? undefined : parseSize(base) };
}

function parseArchitecture(text: string): Architecture {
  const architecture = architectures.find((known) => known === text);
  if (architecture) return architecture;
  throw new InputError(`--architecture ${text}: choose one of ${architectures.join(", ")}`);
}

export async function importAction(names: string[], flags: ImportFlags): Promise<void> {
  const { output } = flags;
  if (output !== undefined) refuseOverwrite(output, names);
  const { board, guesses, text } = await importBoard(
    names.map((name) => ({ name: name === "-" ? "standard input" : name, bytes: readSmallFile(name) })),
    {
      name: flags.name,
      architecture: flags.architecture === undefined ? undefined : parseArchitecture(flags.architecture),
      ram: flags.ram?.map(parseRam),
      stubs: Object.fromEntries((flags.stub ?? []).map(parseStub)),
    },
  );
  if (output !== undefined) await writeAtomically(output, (sink) => sink.write(Buffer.from(text)));
  if (flags.json) return writeJson({ board, guesses });
  if (output === undefined) writeOutput(text);
  for (const { key, message } of guesses) writeError(`guessed ${key}: ${message}\n`);
}
