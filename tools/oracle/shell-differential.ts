// Types seeded random lines into real U-Boot 2023.01 and into dryboot, and shows where they differ.
// Usage: npm run differential -- [LINES] [SEED]
import { Board, builtinBoard, runConsole } from "@dryboot/boards";
import { Random } from "@dryboot/bytes";
import { ScriptedTerminal } from "@dryboot/ucmd-core";
import { RealUboot } from "./qemu.ts";
import { ShellLines } from "./shell-lines.ts";

export interface Mismatch {
  readonly real: string | undefined;
  readonly dryboot: string | undefined;
}

/** Splits a log at its prompts. Help text is each project's own, so a usage message is cut to its first word. */
const exchanges = (log: string) =>
  log.split(/(?<=(?<!=)=> )/).map((text) => text.replace(/(\w+) - [^\n]*\n\nUsage:\n.*/s, "$1 (usage)"));

/** Types `count` lines, and as many more as the `> ` prompt asks for. Returns them, and all that U-Boot printed. */
async function record(count: number, seed: number): Promise<{ typed: string[]; log: string }> {
  const lines = new ShellLines(new Random(seed));
  const uboot = await RealUboot.start();
  const typed: string[] = [];
  let log = "=> ";
  const type = async (line: string) => {
    typed.push(line);
    const reply = await uboot.type(line, line === "\x03" ? /> \n=?> $/ : /\n(?:[^\n]*=> |(?:syntax error\n)?> )$/);
    log += reply;
    return reply;
  };
  try {
    for (let i = 0; i < count; i++) {
      let reply = await type(lines.next());
      for (let more = 0; reply.endsWith("\n> "); more++)
        reply = await type(more < 3 ? lines.continuation() : more % 2 ? "\x03" : "}");
    }
  } finally {
    uboot.stop();
  }
  return { typed, log };
}

export async function compareShells(
  count: number,
  seed: number,
): Promise<{ compared: number; mismatches: Mismatch[] }> {
  const { typed, log } = await record(count, seed);
  // Debian's build takes 16 words and 512 characters.
  const description = { ...builtinBoard("generic-arm64"), console: { maxArgs: 16, lineSize: 512 } };
  let printed = "";
  const terminal = new ScriptedTerminal((text) => {
    printed += text;
  }, typed);
  await runConsole(new Board(description, { uboot: "2023.01" }), terminal, { quiet: true });
  const [real, ours] = [exchanges(log), exchanges(printed)];
  const pairs = Array.from({ length: Math.max(real.length, ours.length) }, (_, i) => ({
    real: real[i],
    dryboot: ours[i],
  }));
  return { compared: pairs.length, mismatches: pairs.filter((pair) => pair.real !== pair.dryboot) };
}

if (process.argv[1] === import.meta.filename) {
  const [count = 5000, seed = 1] = process.argv.slice(2).map(Number);
  const { compared, mismatches } = await compareShells(count, seed);
  for (const { real, dryboot } of mismatches.slice(0, 6))
    console.log(`U-Boot:  ${JSON.stringify(real)}\ndryboot: ${JSON.stringify(dryboot)}\n`);
  console.log(`${mismatches.length} of ${compared} exchanges differ`);
  process.exitCode = mismatches.length > 0 ? 1 : 0;
}
