import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fromByteString } from "@dryboot/bytes";
import { buildCallTree, writeFoldedStacks } from "@dryboot/ftrace-proftool";
import { MILLISECOND, SECOND } from "@dryboot/register-bus";
import { beforeAll, describe, expect, test } from "vitest";
import { describeWith, fuzz, scratchFolder, sh } from "#testing";
import { buildKernel, buildMonitor, GCC } from "../../../test/firmware/build.ts";
import { run, start } from "../../../test/firmware/run.ts";
import { MediaState } from "../../index.ts";
import { type Firmware, readSymbols, startProfiling } from "./api.ts";

describeWith([GCC, "mkimage"], "firmware", () => {
  const folder = scratchFolder();
  const file = (name: string) => ({ name, bytes: readFileSync(join(folder, name)) });
  beforeAll(() => {
    buildMonitor(folder);
    buildKernel(folder);
    sh(
      `entry=$(powerpc-linux-gnu-nm kernel.elf | sed -n 's/ T _start//p'); gzip -k kernel.bin
      for arch in powerpc arm; do mkimage -A $arch -T kernel -C gzip -a 500 -e $entry -d kernel.bin.gz $arch.img; done`,
      folder,
    );
  });

  async function stacksOf(firmware: Firmware, symbols: string, input: string[]): Promise<string> {
    const finish = startProfiling(firmware.cpu, readSymbols(file(symbols), firmware.relocation));
    await run(firmware, { input });
    const pieces: Uint8Array[] = [];
    writeFoldedStacks(buildCallTree(finish().profile), "timing", { write: (bytes) => pieces.push(bytes.slice()) });
    return Buffer.concat(pieces).toString();
  }

  describe("in ROM", () => {
    test.each(["monitor.bin", "monitor.elf"])(
      "%s starts from reset and takes each line at its prompt",
      async (name) => {
        expect(await run(await start("sandpoint8245", file(name)), { input: ["eA\n", "s\n"] })).toMatchObject({
          console: "> eA\n> s\neeprom 41 flash ff\n> ",
          outcome: "prompt",
          status: 0,
        });
      },
    );

    test("with a prompt given, a line is typed only after it", async () => {
      const typeAfter = async (prompt: string) =>
        run(await start("sandpoint8245", file("monitor.bin")), { input: ["s\n"], prompt, timeLimit: SECOND / 2 });
      expect(await typeAfter("> ")).toMatchObject({ outcome: "prompt", console: "> s\neeprom ff flash ff\n> " });
      expect(await typeAfter("# ")).toMatchObject({ outcome: "timeout", console: "> " });
    });

    test("what it writes to the EEPROM and the flash outlives the power", async () => {
      const first = new MediaState();
      await run(await start("sandpoint8245", file("monitor.bin"), { state: first }), { input: ["eA\n", "fB\n"] });
      const again = await start("sandpoint8245", file("monitor.bin"), { state: MediaState.decode(first.encode()) });
      expect((await run(again, { input: ["s\n"] })).console).toContain("eeprom 41 flash 42\n");
    });

    test("a profile knows code that was copied to RAM by its bytes", async () => {
      const firmware = await start("sandpoint8245", file("monitor.bin"));
      expect(await stacksOf(firmware, "monitor.elf", ["fB\n"])).toMatch(/;program \d+$/m);
    });

    test("a checkstop ends the run with the registers and the last instructions", async () => {
      const ending = await run(await start("sandpoint8245", file("monitor.elf")), { input: ["x\n"] });
      expect(ending).toMatchObject({ outcome: "crash", status: 1 });
      expect(ending.message).toBe("checkstop: nothing answers a write at 0x70000000, and MSR[ME] is off");
      expect(ending.dump).toMatch(/^Registers:\n +pc fff0.*stw .* monitor\+0x\w+\n$/s);
    });
  });

  describe("as a kernel", () => {
    test.each(["kernel.elf", "powerpc.img"])("%s gets its parameters, the clock and interrupts", async (name) => {
      const firmware = await start("storcenter", file(name), { bootargs: "quiet", initrd: fromByteString("root") });
      expect(await run(firmware, { input: ["ada\n"] })).toMatchObject({
        console: "ram 04000000 bootargs quiet initrd root\nseconds 32\nname? ADA\n",
        outcome: "returned",
        status: 0,
      });
    });

    test.each([
      ["sandpoint8245", 11, [300e6, 100e6, 9600]],
      ["storcenter", 12, [200e6, 100e6, 0, 0, 0, 0, 115200]],
    ])("on %s the clocks are at word %d of the board information", async (board, first, words) => {
      const { cpu, machine } = await start(board, file("powerpc.img"));
      expect(words.map((_, i) => machine.bus.read(cpu.get("r3") + 4 * (first + i), 4))).toEqual(words);
    });

    test("the run ends well at the awaited text, and badly at the time limit", async () => {
      const firmware = await start("storcenter", file("kernel.elf"));
      const waiting = { until: "seconds", timeLimit: 1.5 * SECOND };
      expect(await run(firmware, waiting)).toMatchObject({ outcome: "timeout", status: 1, time: 1.5 * SECOND });
      expect(await run(firmware, waiting)).toMatchObject({ outcome: "until", status: 0, console: "seconds" });
    });

    test("the interpreter takes the same virtual time as the translator", async () => {
      const endingOf = async (interpret: boolean) =>
        run(await start("storcenter", file("kernel.elf"), { interpret }), { input: ["ada\n"] });
      expect(await endingOf(true)).toEqual(await endingOf(false));
    });

    test("a profile has its calls and its interrupts", async () => {
      const stacks = await stacksOf(await start("storcenter", file("kernel.elf")), "kernel.elf", ["ada\n"]);
      expect(stacks).toMatch(/^_start;show_clock;delay 20400\d\d$/m);
      expect(stacks).toMatch(/^_start;echo_line;\[external interrupt\];on_interrupt \d+$/m);
    });
  });

  describe("bad input", () => {
    const rom = (size: number) => new Uint8Array(size).fill(0x60);
    const changed = (name: string, at: number) => file(name).bytes.map((byte, i) => (i === at ? ~byte : byte));

    test.each<[string, () => Uint8Array]>([
      ["this uImage is for arm; the 603e runs PowerPC", () => file("arm.img").bytes],
      ["the uImage's header checksum is wrong", () => changed("powerpc.img", 40)],
      ["the uImage's data checksum is wrong", () => changed("powerpc.img", 90)],
      ["the uImage is cut short", () => file("powerpc.img").bytes.subarray(0, 100)],
      ["this is a gzip file", () => file("kernel.bin.gz").bytes],
      ["this is a text file", () => fromByteString("setenv a b\n".repeat(99))],
      ["this is code for Arm64", () => fromByteString("\x00\x00\x80\x52\xc0\x03\x5f\xd6".repeat(99))],
      ["not an ELF file or a uImage, and as a ROM image it has no code at the reset vector", () => rom(0)],
      ["a ROM image of 2 MiB (0xffe00000 to 0xffffffff) is too large for board sandpoint8245", () => rom(2 << 20)],
    ])("%s", async (message, bytes) => {
      await expect(start("sandpoint8245", { name: "bad", bytes: bytes() })).rejects.toThrow(`bad: ${message}`);
    });

    test("a board with no 603e is refused", async () => {
      await expect(start("sandbox", file("kernel.elf"))).rejects.toThrow("board sandbox has no processor model");
    });

    test("an initrd that does not fit is refused", async () => {
      const initrd = new Uint8Array(63 << 20);
      await expect(start("storcenter", file("kernel.elf"), { initrd })).rejects.toThrow("63 MiB does not fit");
    });

    test("fuzz: damaged firmware is refused, or runs to an ending", () => {
      sh("powerpc-linux-gnu-strip kernel.elf -o stripped.elf", folder);
      const samples = ["monitor.bin", "stripped.elf", "powerpc.img"].map((name) => file(name).bytes);
      const attempt = async (bytes: Uint8Array) =>
        run(await start("sandpoint8245", { bytes }), { timeLimit: MILLISECOND });
      return fuzz(samples, attempt, { runs: 25 });
    });
  });
});
