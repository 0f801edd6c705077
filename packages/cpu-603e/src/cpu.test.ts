import { decodeState, encodeState, MILLISECOND, SECOND } from "@dryboot/register-bus";
import { describe, expect, test } from "vitest";
import { describeWith, scratchFolder } from "#testing";
import { assemble, ENGINES, GCC, makeRig } from "../test/rig.ts";
import { type CpuState, dumpProcessor, Msr, type RegisterName, SymbolTable } from "./index.ts";

/** `set r3,VALUE` loads any word, and `setmsr` and `setspr` go through r31. */
const MACROS = `
  .macro set r, value; lis \\r,(\\value)@h; ori \\r,\\r,(\\value)@l; .endm
  .macro setmsr value; set r31,\\value; mtmsr r31; .endm
  .macro setspr n, value; set r31,\\value; mtspr \\n,r31; .endm`;

describeWith([GCC], "the processor", () => {
  const folder = scratchFolder();
  const built = new Map<string, Uint8Array>();

  describe.each(ENGINES)("%s", (_, translateAfter) => {
    /** `main` starts at 0x2000. It and each vector with no handler end in a loop. */
    function start(main: string, handlers: Record<number, string> = {}) {
      const vectors = Array.from({ length: 0x13 }, (_, i) => 0x100 * (i + 1));
      const text = `${MACROS}\n${vectors.map((at) => `.org ${at}; ${handlers[at] ?? "b ."}`).join("\n")}
        .org 0x2000; _start: ${main}; b .`;
      if (!built.has(text)) built.set(text, assemble(folder, text));
      const rig = makeRig({ translateAfter });
      const { symbols } = rig.load(built.get(text) as Uint8Array);
      const read = (...names: RegisterName[]) => names.map((name) => rig.cpu.get(name));
      return { ...rig, symbols, read };
    }

    function run(...source: Parameters<typeof start>) {
      const rig = start(...source);
      return { ...rig, stop: rig.cpu.run(SECOND) };
    }

    test.each([
      ["an illegal instruction", ".long 0", 0x700, 0x2000, 0x83000],
      ["a trap", "li r3,1; twnei r3,0", 0x700, 0x2004, 0x23000],
      ["a privileged instruction", "setmsr 0x4000; mfsprg r3,0", 0x700, 0x200c, 0x44000],
      ["floating point while it is off", "setmsr 0; fmr f0,f1", 0x800, 0x200c, 0],
      ["a system call", "sc", 0xc00, 0x2004, 0x3000],
      ["an unaligned lwarx", "li r3,2; lwarx r3,0,r3", 0x600, 0x2004, 0x3000],
      ["a load from nowhere", "lis r3,0x7000; lwz r3,0(r3)", 0x200, 0x2004, 0x43000],
      ["single-stepping", "setmsr 0x400; nop", 0xd00, 0x2010, 0x400],
      ["IABR", "setspr 1010,0x2012; nop; nop", 0x1300, 0x2010, 0x3000],
    ])("%s is taken at its vector", (_, code, ...expected) => {
      expect(run(code).read("pc", "srr0", "srr1")).toEqual(expected);
    });

    test("a machine check with MSR[ME] off is a checkstop", () => {
      const { stop, cpu, symbols } = run("setmsr 0; lis r3,0x7000; stw r3,4(r3)");
      expect(stop).toEqual({
        reason: "crash",
        message: "checkstop: nothing answers a write at 0x70000004, and MSR[ME] is off",
      });
      expect(dumpProcessor(cpu, new SymbolTable(symbols))).toMatch(/r3 70000000.*stw +r3,4\(r3\) +_start\+0x10\n$/s);
    });

    test.each([".long 0", "rfi"])("endless exceptions are told by the first, with `%s` as the handler", (handler) => {
      expect(run("nop; trap", { 1792: handler }).stop).toMatchObject({
        reason: "crash",
        message: "endless exceptions: the first was program at 0x00002004 (a trap)",
      });
    });

    test("a BAT moves and protects a block", () => {
      const { read } = run(`setspr 536,0xc0000002; setspr 537,0x00020001
        set r3,0x20010; stw r3,0(r3); setmsr 0x10; lis r4,0xc000; lwz r5,16(r4); stw r5,16(r4)`);
      expect(read("r5", "pc", "dar", "dsisr")).toEqual([0x20010, 0x300, 0xc0000010, 0x0a000000]);
    });

    test("hot code follows a BAT that is pointed elsewhere", () => {
      const { read } = run(`li r3,1; stw r3,0x4000(0); lis r4,2; li r3,100; stw r3,0x4000(r4)
        setspr 536,0xc0000002; setspr 537,2; setmsr 0x10; lis r4,0xc000; bl 1f; bl 1f
        setspr 537,0x20002; bl 1f; b .; 1: lwz r3,0x4000(r4); add r5,r5,r3; blr`);
      expect(read("r5")).toEqual([102]);
    });

    test("neighbouring words may lie in pages that are far apart", () => {
      const { ram, read } = run(
        `setmsr 0x10; set r4,0x5ff8; li r5,3; mtctr r5; 1: stw r5,0(r4); stw r5,4(r4); stw r5,8(r4); addi r5,r5,1
        lwz r6,0(r4); lwz r7,8(r4); bdnz 1b`,
        Object.fromEntries(
          [0x1100, 0x1200].map((at) => [
            at,
            "mfspr r0,976; rlwinm r1,r0,4,0,15; ori r1,r1,0x182; mtspr 982,r1; tlbld r0; rfi",
          ]),
        ),
      );
      expect(read("r6", "r7")).toEqual([5, 5]);
      expect([0x50fff, 0x51003, 0x60003].map((at) => ram.backing?.[at])).toEqual([5, 0, 5]);
    });

    const MAP_TO_0x8000 =
      "setspr 982,0x8102; mfspr r0,976; tlbld r0; mfspr r20,977; mfspr r21,978; addi r22,r22,1; rfi";

    test("a TLB miss gives its handler shadow registers and the page's hash", () => {
      const { read } = run(
        `setspr 25,0x70000; set r3,0x123; mtsr 5,r3; li r0,77; set r3,0x8004; stw r0,0(r3); setmsr 0x10
        set r4,0x50401004; lwz r5,0(r4); lwz r6,0(r4); tlbie r4; lwz r7,0(r4); stw r7,0(r4)`,
        { 4352: MAP_TO_0x8000, 4608: "mfmsr r23; setmsr 0; b ." },
      );
      expect(read("r0", "r5", "r7", "r22")).toEqual([77, 77, 77, 2]);
      expect(read("r20", "r21")).toEqual([0x80000000 + (0x123 << 7) + 1, 0x70000 + (((0x123 ^ 0x401) << 6) & 0xffc0)]);
      // The page is not marked as changed, so the store misses too.
      expect(read("r23", "dmiss")).toEqual([Msr.TGPR, 0x50401004]);
    });

    test("code runs from a page that the instruction TLB maps", () => {
      const { read } = run("setspr 26,0x7000+(1f-_start); setspr 27,0x20; rfi; 1: bl 2f; 2: mflr r5", {
        4096: "setspr 982,0x2002; mfspr r0,980; tlbli r0; rfi",
      });
      expect(read("r5")).toEqual([0x7020]);
    });

    test("dcbz makes a stack in the cache where there is no memory", () => {
      const { read } = run(`setspr 1008,0x4000; lis r3,0x4000; dcbz 0,r3; stw r3,8(r3); lwz r4,8(r3)
        setspr 1008,0x4400; lwz r5,8(r3)`);
      expect(read("r4", "pc")).toEqual([0x40000000, 0x200]);
    });

    test("overwritten code takes effect, whether the processor or a device wrote it", () => {
      const { cpu, ram, read } = run(`li r4,300; mtctr r4; li r3,0; 1: addi r3,r3,1
        lwz r5,1b@l(0); addi r5,r5,1; stw r5,1b@l(0); bdnz 1b`);
      expect(read("r3")).toEqual([(300 * 301) / 2]);
      ram.writeBytes(cpu.get("pc"), Uint8Array.of(0x38, 0x60, 0, 9, 0x48, 0, 0, 0));
      cpu.run(MILLISECOND);
      expect(read("r3")).toEqual([9]);
    });

    const TICKER = { 2304: "addi r20,r20,1; setspr 22,24999; rfi" };

    test.each([
      ["doze", "setspr 1008,0x800000; 1: setmsr 0x48000; b 1b"],
      ["a loop", "setmsr 0x8000"],
    ])("%s skips ahead to each decrementer interrupt", (_, idle) => {
      const { cpu, read } = start(`setspr 22,24999; ${idle}`, TICKER);
      cpu.run(50.5 * MILLISECOND);
      expect(read("r20")).toEqual([50]);
      expect(cpu.idleCycles / cpu.cycles).toBeGreaterThan(0.99);
    });

    test("a loop on the time base is skipped, and ends when it would have", () => {
      const { cpu, read, stop } = run("set r4,20000000; 1: mftb r3; cmplw r3,r4; blt 1b");
      expect([stop.reason, ...read("r3")]).toEqual(["stuck", 20000000]);
      expect(cpu.cycles - cpu.idleCycles).toBeLessThan(1e4);
    });

    test("a loop on a bit that toggles, as a busy flash chip's does, is skipped", () => {
      const { cpu, bus, clock, read } = start("lis r4,0x7000; 1: lbz r3,0(r4); andi. r0,r3,0x80; beq 1b");
      let toggle = 0;
      const status = () => {
        toggle ^= 0x40;
        return clock.now < 500 * MILLISECOND ? toggle : 0xff;
      };
      bus.map(0x7000_0000, { name: "flash", size: 16, byteOrder: "big", read: status, write() {} });
      cpu.run(SECOND);
      expect(read("r3")).toEqual([0xff]);
      expect(cpu.cycles - cpu.idleCycles).toBeLessThan(1e5);
    });

    test("the interrupt line waits for MSR[EE]", () => {
      const { cpu, interrupt, read } = start("li r3,5; setmsr 0x8000; li r3,6");
      interrupt.set(true);
      cpu.run(MILLISECOND);
      expect(read("pc", "r3")).toEqual([0x500, 5]);
    });

    test("breakpoints and watchpoints stop hot code before the instruction", () => {
      const { cpu, read } = start("li r3,0x4000; 1: stwu r3,4(r3); nop; b 1b");
      const watchpoint = { address: 0x6002, length: 1, on: "write" } as const;
      cpu.setWatchpoints([watchpoint]);
      expect([cpu.run(SECOND), ...read("pc", "r3")]).toEqual([{ reason: "watchpoint", watchpoint }, 0x2004, 0x5ffc]);
      cpu.setWatchpoints([]);
      cpu.setBreakpoints([0x2008]);
      expect([cpu.run(SECOND), ...read("pc", "r3")]).toEqual([{ reason: "breakpoint" }, 0x2008, 0x6000]);
    });

    test("a saved processor goes on as the first does", () => {
      const source = ["setspr 22,999; setmsr 0xa000; 1: addi r3,r3,1; mftb r4; fadd f1,f1,f2; b 1b", TICKER] as const;
      const [first, second] = [start(...source), start(...source)];
      first.cpu.run(MILLISECOND / 20);
      const format = { kind: "cpu", version: 1 };
      second.clock.restoreState(first.clock.saveState());
      second.cpu.restoreState(decodeState(format, encodeState(format, first.cpu.saveState())).state as CpuState);
      for (const { cpu } of [first, second]) cpu.run(MILLISECOND / 20);
      expect(second.cpu.saveState()).toEqual(first.cpu.saveState());
    });
  });

  test("a page that stays hot is translated again as a whole, and goes on the same", () => {
    const { cpu, load } = makeRig();
    load(
      assemble(
        folder,
        `leaf: addi r3,r3,3; blr
        _start: lis r4,0x80; li r5,leaf@l; 1: mtctr r5; bctrl; addic. r4,r4,-1; bne 1b; b .`,
      ),
    );
    cpu.setBreakpoints([0x20]);
    expect(cpu.run(200 * MILLISECOND).reason).toBe("time");
    expect([cpu.run(SECOND).reason, cpu.get("r3"), cpu.cycles]).toEqual(["breakpoint", 3 * 0x800000, 6 * 0x800000 + 2]);
  });
});
