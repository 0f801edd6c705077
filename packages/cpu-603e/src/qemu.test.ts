import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { concatBytes, equalBytes, Random, toByteString, viewOf } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { describeWith, root, scratchFolder, sh } from "#testing";
import { ENGINES, FREESTANDING, GCC, runLikeLinux } from "../test/rig.ts";
import * as sequences from "../test/sequences.ts";
import { decode } from "./isa/table.ts";

const { State } = sequences;
const SEED = Number(process.env.TEST_SEED ?? 1);
const [FR, FI, C] = [1 << 18, 1 << 17, 1 << 16];

describeWith([GCC, "qemu-ppc"], "against qemu-ppc", () => {
  const folder = scratchFolder();

  function buildAndRun(sources: string): [program: Uint8Array, output: Uint8Array] {
    sh(`${GCC} ${FREESTANDING} -Wl,-Ttext=0x10000 ${sources} -o program; qemu-ppc -cpu 603e program > output`, folder);
    return [readFileSync(join(folder, "program")), readFileSync(join(folder, "output"))];
  }

  /** Leaves out the bits of FPSCR in which QEMU departs from the architecture. float.test.ts checks those. */
  function stateAfter(output: Uint8Array, index: number, { words }: sequences.Sequence): Uint8Array {
    const state = Uint8Array.from(output.subarray(index * State.SIZE, (index + 1) * State.SIZE));
    const has = (pattern: RegExp) => words.some((word) => pattern.test(decode(word)?.name ?? ""));
    const ignored = FR | (has(/^f(?!n?abs).*s$|^frsp|^fcmpo/) ? C : 0) | (words.length > 1 && has(/^fcmp/) ? FI : 0);
    viewOf(state).setUint32(State.FPSCR + 4, viewOf(state).getUint32(State.FPSCR + 4) & ~ignored);
    return state;
  }

  function compare(count: number, make: (random: Random) => sequences.Sequence): void {
    const random = new Random(SEED);
    const cases = Array.from({ length: count }, () => make(random));
    writeFileSync(join(folder, "states.bin"), concatBytes(cases.map(({ before }) => before)));
    writeFileSync(join(folder, "cases.s"), sequences.harness(cases));
    const [program, real] = buildAndRun("cases.s");
    expect(real.length).toBe(count * State.SIZE);
    for (const [engine, translateAfter] of ENGINES) {
      const ours = runLikeLinux(program, translateAfter);
      for (const [i, sequence] of cases.entries()) {
        const [got, wanted] = [stateAfter(ours, i, sequence), stateAfter(real, i, sequence)];
        if (equalBytes(got, wanted)) continue;
        const about = `${engine}:\n${sequences.describeSequence(sequence)}\n`;
        expect(sequences.describeState(got), about).toEqual(sequences.describeState(wanted));
      }
    }
  }

  test("random integer sequences", () => {
    compare(1000, (random) => ({
      words: sequences.integerWords(random),
      before: sequences.randomState(random, false, 0),
    }));
  });

  test("random floating-point sequences, in every rounding mode", () => {
    compare(1500, (random) => {
      const [rounding, single] = [random.pick([0, 0, 0, 1, 2, 3]), random.chance(0.4)];
      return {
        words: sequences.floatWords(random, rounding > 1, single),
        before: sequences.randomState(random, single, rounding),
      };
    });
  });

  test.each(["integers.c -O0", "integers.c -O2", "floats.c -O0", "floats.c -O2"])("%s", (source) => {
    const [program, real] = buildAndRun(`-fno-stack-protector ${root}/packages/cpu-603e/test/programs/${source} -lgcc`);
    expect(toByteString(real).split("\n").length).toBeGreaterThan(5);
    for (const [engine, translateAfter] of ENGINES) {
      expect(toByteString(runLikeLinux(program, translateAfter)), engine).toBe(toByteString(real));
    }
  });
});
