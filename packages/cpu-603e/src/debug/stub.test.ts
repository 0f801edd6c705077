import { fromByteString, hex, toByteString } from "@dryboot/bytes";
import { MICROSECOND } from "@dryboot/register-bus";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { makeRig } from "../../test/rig.ts";
import { GdbStub } from "../index.ts";

const frame = (body: string) => `$${body}#${hex(fromByteString(body).reduce((sum, byte) => sum + byte, 0) & 0xff, 2)}`;

/** At 0x2000: li r3,0x4000; 1: stwu r3,4(r3); b 1b. */
const LOAD_PROGRAM = ["M2000,c:38604000946300044bfffffc", "P40=00002000"];

function connect() {
  const { cpu } = makeRig({}, 1 << 17);
  let sent = "";
  const stub = new GdbStub(cpu, (text) => {
    sent += text;
  });
  const receive = (text: string) => {
    sent = "";
    stub.receive(text);
    if (stub.state === "running") stub.report(cpu.run(20 * MICROSECOND));
    return sent;
  };
  const ask = (body: string) => /\$([^$]*)#..$/.exec(receive(frame(body)))?.[1];
  for (const packet of LOAD_PROGRAM) ask(packet);
  return { cpu, stub, receive, ask };
}

test("registers and memory are read and written", () => {
  const { cpu, ask } = connect();
  expect(["P5=12345678", "P21=3ff0000000000000", "m2004,4", "p40"].map(ask)).toEqual([
    "OK",
    "OK",
    "94630004",
    "00002000",
  ]);
  expect([cpu.get("r5"), cpu.getFpr(1)]).toEqual([0x12345678, 0x3ffn << 52n]);
  expect(ask(`G${ask("g")}`)).toBe("OK");
});

test("a step, a breakpoint and a watchpoint each stop the processor", () => {
  const { ask } = connect();
  expect(["s", "p40"].map(ask)).toEqual(["S05", "00002004"]);
  expect(["Z0,2008,4", "c", "p40", "z0,2008,4"].map(ask)).toEqual(["OK", "S05", "00002008", "OK"]);
  expect(["Z2,4100,4", "c", "p3"].map(ask)).toEqual(["OK", "T05watch:4100;", "000040fc"]);
});

test("Ctrl-C halts a running processor", () => {
  const { stub, receive, ask } = connect();
  expect([ask("c"), stub.state]).toEqual([undefined, "running"]);
  expect([receive("\x03"), stub.state]).toEqual([frame("S02"), "halted"]);
});

test("a checkstop is told on GDB's console", () => {
  const { receive, ask } = connect();
  ask("P41=00000000");
  const [, text = "", signal] = /\$O(\w+)#..\$(S..)/.exec(receive(frame("c70000000"))) ?? [];
  expect(Buffer.from(text, "hex").toString()).toMatch(/^checkstop: nothing answers a read at 0x70000000/);
  expect(signal).toBe("S0b");
});

test("bad packets get an error, and unknown ones an empty reply", () => {
  const { receive, ask } = connect();
  expect(receive("$g#00")).toBe("-");
  expect(["m70000000,4", "pfff", "P3=12", "Mzz", "vFrobnicate"].map(ask)).toEqual(["E0e", "E16", "E16", "E16", ""]);
  expect(["m100002000,4", "M2000,4:00"].map(ask)).toEqual(["E16", "E16"]);
});

test("fuzz: damaged packets leave the stub answering", () => {
  const packets = "qSupported qXfer:features:read:target.xml:0,fff g p40 P41=00003000 m2000,40 M3000,2:beef";
  const session = `${packets} Z0,2008,4 Z4,4100,8 c s2000 z0,2008,4 C05;2000 ? D`;
  const attempt = (damaged: Uint8Array) => {
    const { receive, ask } = connect();
    // With good checksums the damage reaches the handlers, and without them the framing.
    for (const body of toByteString(damaged).split(" ")) receive(frame(body));
    receive(toByteString(damaged));
    expect(ask("qAttached")).toBe("1");
  };
  return fuzz([session, session.split(" ").map(frame).join("+")].map(fromByteString), attempt, {
    runs: 50,
    refusals: [],
  });
});
