import { decodeTextFile, formatSize, InputError } from "@dryboot/bytes";
import { defined, type Facts, type Guesser } from "../facts.ts";
import { LARGEST_BINARY, readBinary, unpack } from "./binary.ts";
import { isConfig, readConfig } from "./config.ts";
import { isFwEnvConfig, readFwEnvConfig } from "./linux-config.ts";
import { readLog } from "./log.ts";

export interface ImportFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** From the least trusted to the most: a log shows the board as it runs. */
const KINDS = ["fw_env.config", "binary", "configuration", "log"] as const;
type Kind = (typeof KINDS)[number];

/** The text of a file, if it is text. A serial line that is coming up leaves a few NULs in a log. */
function textOf({ bytes, name }: ImportFile): string | undefined {
  const zeros = bytes.reduce((count, byte) => count + (byte === 0 ? 1 : 0), 0);
  try {
    return decodeTextFile(zeros < bytes.length / 100 ? bytes.filter(Boolean) : bytes, name).text;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

async function readFile({ name: file, bytes: given }: ImportFile, guess: Guesser): Promise<[Kind, Facts]> {
  if (given.length === 0) throw new InputError("the file is empty", { file });
  if (given.length > LARGEST_BINARY) throw new InputError(`larger than ${formatSize(LARGEST_BINARY)}`, { file });
  const bytes = (await unpack(given)) ?? given;
  const text = textOf({ name: file, bytes });
  if (text !== undefined && isConfig(text)) return ["configuration", readConfig(text, file)];
  if (text !== undefined && isFwEnvConfig(text)) return ["fw_env.config", readFwEnvConfig(text, file)];
  const log = text === undefined ? {} : readLog(text, guess);
  if (log.printed ?? log.defaults ?? log.commands ?? log.ram ?? log.ramSize) return ["log", log];
  const binary = await readBinary(bytes, guess);
  if (binary) return ["binary", binary];
  if (log.release) return ["log", log];
  const reason =
    text === undefined
      ? "found no U-Boot in it: no table of commands and no default environment. An SPL alone is not enough"
      : "this text is no .config or fw_env.config, and has no output of version, bdinfo, printenv or help";
  throw new InputError(reason, { file });
}

/** All that the files say. Where they differ, the more trusted one counts. */
export async function readFacts(files: readonly ImportFile[], guess: Guesser): Promise<Facts> {
  const read: { file: string; kind: Kind; facts: Facts }[] = [];
  for (const file of files) {
    const [kind, facts] = await readFile(file, guess);
    for (const other of read) {
      if (other.kind === kind && kind !== "log")
        throw new InputError(`${other.file} is a ${kind} too; give one board at a time`, { file: file.name });
      for (const key of ["release", "architecture"] as const) {
        if (!facts[key] || !other.facts[key] || facts[key] === other.facts[key]) continue;
        const reason = `its ${key} is ${facts[key]}, but that of ${other.file} is ${other.facts[key]}`;
        throw new InputError(`${reason}; give files of one build`, { file: file.name });
      }
    }
    read.push({ file: file.name, kind, facts: defined(facts) });
  }
  read.sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
  const of = (kind: Kind) => read.find((each) => each.kind === kind)?.facts;
  const merged: Facts = Object.assign({}, ...read.map(({ facts }) => facts));
  const [linux, size] = [of("fw_env.config"), merged.environmentSize];
  if (linux && (linux.environmentSize !== size || linux.redundant !== merged.redundant)) {
    guess(
      "environment.size",
      "fw_env.config differs from U-Boot in size or copies, so Linux cannot share the environment.",
    );
  }
  const store =
    merged.store && linux?.store?.name === merged.store.name
      ? { ...linux.store, ...defined(merged.store) }
      : merged.store;
  // A binary's table is the build's own, while options only imply one.
  return { ...merged, store, commands: of("binary")?.commands ?? merged.commands };
}
