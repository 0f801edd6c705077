import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { describeWith, dryboot, executable, scratchFolder, sh } from "#testing";
import { buildKernel, buildMonitor, GCC } from "../../../../packages/boards/test/firmware/build.ts";

const KERNEL = ["kernel.elf", "--board", "storcenter"];

describeWith([GCC, "gdb-multiarch"], "dryboot firmware", () => {
  const cwd = scratchFolder();
  const run = (args: string[], input = "") => dryboot(["firmware", ...args], { cwd, input });
  beforeAll(() => {
    buildMonitor(cwd);
    buildKernel(cwd);
  });

  /** Starts a run that listens on a free port of loopback. */
  async function serve(...args: string[]) {
    const child = spawn(process.execPath, [executable, "firmware", ...args], {
      cwd,
      stdio: ["ignore", "pipe", "pipe"],
    });
    onTestFinished(() => void child.kill());
    const ended = once(child, "exit");
    const [notice] = await once(child.stderr, "data");
    return { port: Number(/127\.0\.0\.1:(\d+)/.exec(String(notice))?.[1]), ended };
  }

  test("--state keeps the EEPROM and the flash", () => {
    expect(run(["monitor.bin", "--state", "board"], "eA\nfB\n")).toMatchObject({ status: 0, stderr: "" });
    expect(run(["monitor.bin", "--state", "board"], "s\n").stdout).toBe("> s\neeprom 41 flash 42\n> ");
  });

  test("a time limit ends with 1, and a snapshot goes on from there", () => {
    const first = run([...KERNEL, "--until", "name?", "--time-limit", "1", "--save-snapshot", "early"]);
    expect(first.status).toBe(1);
    expect(first.stderr).toContain('the time limit of 1 s has passed; "name?" was not printed');
    const second = run([...KERNEL, "--until", "name?", "--snapshot", "early", "--json"]);
    expect(JSON.parse(second.stdout)).toMatchObject({ status: 0, outcome: "until", console: "seconds 32\nname?" });
  });

  test("--profile writes a flame graph, and --trace-bus names the registers", () => {
    const { status, stderr } = run([...KERNEL, "--profile", "flame.html", "--trace-bus"], "ada\n");
    expect(status).toBe(0);
    expect(stderr).toMatch(/fc0600a0.*IACK/);
    expect(readFileSync(join(cwd, "flame.html"), "utf8")).toContain("show_clock");
  });

  test("a program for another machine is refused by name", () => {
    expect(run(["/bin/sh"])).toMatchObject({ status: 2, stderr: expect.stringContaining("this ELF file is for") });
  });

  test("--listen serves the serial line", async () => {
    const { port, ended } = await serve("monitor.bin", "--listen", "0", "--until", "flash ff");
    const socket = connect(port, "127.0.0.1");
    socket.once("data", () => socket.write("s\n"));
    expect(await text(socket)).toContain("eeprom ff flash ff");
    expect(await ended).toEqual([0, null]);
  });

  test("gdb-multiarch stops at a breakpoint, steps, reads and writes memory, and watches it", async () => {
    const { port, ended } = await serve(...KERNEL, "--gdb", "0", "--bootargs", "hello", "--until", "name?");
    const commands = [
      [`target remote 127.0.0.1:${port}`, "x/s $r6", "set $text = (char *) $r6", "rwatch $text[4]", "continue"],
      ["delete", "break *delay", "continue", "print ticks", "backtrace", "stepi", "print $pc == delay + 4"],
      ["set var interrupts = 7", "x/wx &interrupts", "print/x $pvr", "continue"],
    ].flat();
    const session = sh(`gdb-multiarch -nx -batch kernel.elf ${commands.map((c) => `-ex '${c}'`).join(" ")} 2>&1`, cwd);
    expect(session).toMatch(/"hello".*Value = 111 'o'.*Breakpoint 2, .*delay.*\$1 = 51000000.*in show_clock/s);
    expect(session).toMatch(/\$2 = 1\n.*<interrupts>:\s0x00000007\n\$3 = 0x80811014\n.*exited normally/s);
    expect(await ended).toEqual([0, null]);
  });
});
