import { fromByteString } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { summariseCrash } from "./index.ts";

const summarise = (title: string, log: string) => {
  const lines = log.split("\n").map((line) => `<4>[   12.500000] ${line}\n`);
  const contents = fromByteString(`${title}#1 Part1\n${lines.join("")}`);
  return summariseCrash({ name: "dmesg-ramoops-0", kind: "dmesg", offset: 0, contents });
};

const X86_OOPS = `BUG: kernel NULL pointer dereference, address: 0000000000000000
Oops: 0002 [#1] PREEMPT SMP NOPTI
CPU: 0 PID: 87 Comm: insmod Tainted: G           O       6.1.0 #1
RIP: 0010:probe+0x5/0x1000 [widget]
Call Trace:
 <TASK>
 ? __die_body+0x1a/0x1f
 do_one_initcall+0x56/0x220
 </TASK>
---[ end trace 0000000000000000 ]---`;

test("an oops on x86 leaves out doubtful frames", () => {
  expect(summarise("Oops", X86_OOPS)).toEqual({
    reason: "Oops",
    fault: "BUG: kernel NULL pointer dereference, address: 0000000000000000",
    uptime: 12.5,
    location: "probe+0x5/0x1000 [widget]",
    task: "insmod (pid 87, CPU 0)",
    callTrace: ["do_one_initcall+0x56/0x220"],
  });
});

test("a panic on arm64 is traced back to the fault that caused it", () => {
  const log = `Unable to handle kernel paging request at virtual address ffff800000001000
Internal error: Oops: 96000004 [#1] SMP
pc : widget_irq+0x14/0x40
Call trace:
 widget_irq+0x14/0x40
 handle_irq_event+0x64/0x140
---[ end trace 0000000000000000 ]---
Kernel panic - not syncing: Oops: Fatal exception in interrupt`;
  expect(summarise("Panic", log)).toMatchObject({
    fault: expect.stringMatching(/^Unable to handle/),
    panic: "Kernel panic - not syncing: Oops: Fatal exception in interrupt",
    location: "widget_irq+0x14/0x40",
    callTrace: ["widget_irq+0x14/0x40", "handle_irq_event+0x64/0x140"],
  });
});

test("a panic of its own is not blamed on an earlier oops", () => {
  const log = `${X86_OOPS}
Kernel panic - not syncing: sysrq triggered crash
 unwind_backtrace from panic+0x118/0x2ed
 panic from sysrq_handle_crash+0x16/0x20`;
  expect(summarise("Panic", log)).toMatchObject({
    fault: "Kernel panic - not syncing: sysrq triggered crash",
    location: "sysrq_handle_crash+0x16/0x20",
  });
});

test("a shutdown is no crash", () => {
  expect(summarise("Shutdown", X86_OOPS)).toEqual({ reason: "Shutdown", callTrace: [] });
});
