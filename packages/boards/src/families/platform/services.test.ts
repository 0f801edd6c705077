import { expect, test } from "vitest";
import { boardFrom, expectTranscript, run } from "../../../test/console.ts";
import { MediaState } from "../../index.ts";

// The manual page has an older U-Boot's names, and no version or machine lines.
test("`sbi` shows what the firmware answers", () =>
  expectTranscript(
    boardFrom("generic-riscv64", "sbi: { version: 0.2, vendorId: 0x489, extensions: [time, ipi, rfence, hsm] }"),
    `
    => sbi
    SBI 0.2
    OpenSBI 1.1
    Machine:
      Vendor ID 489
      Architecture ID 0
      Implementation ID 0
    Extensions:
      SBI Base Functionality
      Timer Extension
      IPI Extension
      RFENCE Extension
      Hart State Management Extension`,
  ));

test.each([
  ["version: 0.1", "No SBI 0.2+\n"],
  ["version: 2.0, implementation: 3, implementationVersion: 0x60102", "SBI 2.0\nKVM 6.1.2\n"],
  ["implementation: 99", "\nUnknown implementation ID 0x63\n"],
  ["extensions: [legacy, dbcn]", "System Shutdown\n  SBI Base Functionality\n  Debug Console Extension\n"],
])("an SBI with {%s}", async (keys, text) => {
  expect((await run(boardFrom("generic-riscv64", `sbi: { ${keys} }`), "sbi")).console).toContain(text);
});

test.each([
  ["generic-riscv64", "ebreak", "reset", "Unhandled exception: Breakpoint\n"],
  ["generic-riscv64", "undefined", "reset", "Unhandled exception: Illegal instruction\n"],
  ["generic-riscv64", "unaligned", "prompt", "The system supports unaligned access.\n"],
  ["generic-x86", "undefined", "hang", "Invalid Opcode"],
])("on %s, `exception %s` ends in a %s", async (name, type, outcome, text) => {
  expect(await run(boardFrom(name), `exception ${type}`)).toMatchObject({
    outcome,
    console: expect.stringContaining(text),
  });
});

test("a watchdog that U-Boot feeds still gets a PC out of a hang", async () => {
  const board = boardFrom("generic-x86", "watchdogs: [{ name: tco, autostart: true }]");
  expect((await run(board, "exception undefined")).outcome).toBe("reset");
});

test("`scp03 provision` lasts, and then only that processor can open the channel", async () => {
  const state = new MediaState();
  const chip = (digit: string) =>
    boardFrom("sandbox", `secureElement: { uniqueKey: "${digit.repeat(32)}" }`, { state });
  expect((await run(chip("2"), "scp03 enable")).console).toBe("SCP03 is enabled\n");
  expect((await run(chip("1"), "scp03 provision")).console).toBe("SCP03 is provisioned\n");
  expect((await run(chip("1"), "scp03 enable")).status).toBe(0);
  expect(await run(chip("2"), "scp03 enable; scp03 provision")).toMatchObject({
    status: 1,
    console: "TEE failed to enable SCP03\nTEE failed to provision SCP03 keys\n",
    findings: [{ code: "scp03-keys" }],
  });
});
