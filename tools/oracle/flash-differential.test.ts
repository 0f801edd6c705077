import { Board, type BoardDescription, builtinBoard, runScript } from "@dryboot/boards";
import { expect, test } from "vitest";
import { describeWith } from "#testing";
import { qemuNeeds, RealUboot } from "./qemu.ts";

/** The chips of QEMU's virt machine, as U-Boot sees them. */
const part = {
  name: "virt",
  commandSet: "intel",
  manufacturer: 0x89,
  device: [0x18],
  widths: [16],
  regions: [{ count: 256, size: 0x20000 }],
  bufferSize: 2048,
  wordMicroseconds: [128, 2048],
  bufferMicroseconds: [128, 2048],
  eraseMilliseconds: [1024, 16384],
} satisfies NonNullable<BoardDescription["flash"]>[number]["part"];

const virt: BoardDescription = {
  ...builtinBoard("generic-arm64"),
  sram: [],
  flash: [0, 0x400_0000].map((base) => ({ part, base, countdown: false })),
  environment: { size: 0x40000, store: { type: "flash", device: 1, offset: 0 } },
};

const LINES = [
  "flinfo 2",
  "flinfo 3",
  "flinfo 0",
  "erase 4100000 413ffff",
  "erase 4100000 +20001",
  "erase 4100001 413ffff",
  "erase 4100000 4130000",
  "erase 4100000 +2000000",
  "erase 4100000 zz",
  "erase 41000000 4101ffff",
  "erase 2:8-9",
  "erase 2:9-8",
  "erase 2:256",
  "erase 3:1",
  "erase bank 3",
  "erase 4000000 403ffff",
  "mw.b 41000000 5a 1000; cp.b 41000000 4100001 803; md.b 4100000 4; md.b 4100800 8",
  "cp.b 41000000 4100001 803",
  "mw.b 41000000 ff 10; cp.b 41000000 4100001 10",
  "cp.l 41000000 4000000 4",
  "cp.b 41000000 5fffff0 20",
  "protect on 4100000 +1; cp.b 41000000 4110000 10",
  "protect on 2:9-10; erase 2:8-11",
  "protect off 4100000 411ffff",
  "protect off 4100001 411ffff",
  "protect on bank 2",
  "protect off bank 2",
  "protect on all",
  "protect off all",
  "erase 4020000 +1; cp.b 41000000 4020000 10",
];

describeWith(qemuNeeds(), "the parallel flash commands, beside real U-Boot 2023.01", () => {
  test("print the same", { timeout: 120_000 }, async () => {
    const lines = LINES.map((line) => `${line}; echo status $?`);
    const real = await RealUboot.start();
    let expected = "";
    try {
      for (const line of lines) expected += (await real.type(line, /\n=> $/)).replace(/^.*\n|=> $/g, "");
    } finally {
      real.stop();
    }
    const report = await runScript(new Board(virt, { uboot: "2023.01" }), { name: "lines", text: lines.join("\n") });
    expect(report.console).toBe(expected);
  });
});
