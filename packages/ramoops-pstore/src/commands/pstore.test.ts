import { fromByteString } from "@dryboot/bytes";
import { createSession } from "@dryboot/ucmd-core";
import { expect, test } from "vitest";
import { crashed, PLAIN } from "../../test/crashes.ts";
import { pstoreCommand } from "./index.ts";

function boardWith(region = new Uint8Array(), saved: string[] = []) {
  const volumes = { open: async () => ({ write: (path) => saved.push(path) > 0 }) };
  const session = createSession({ commands: [pstoreCommand({ ...PLAIN, address: 0x100000 }, volumes)] });
  session.shell.memory.write(0x100000, region);
  return session;
}

test("display shows all records, one kind, or one zone", async () => {
  const { region, writer, text } = crashed(PLAIN, { compress: "none" });
  writer.dump("Oops", fromByteString("later\n"), 1);
  writer.console(fromByteString("log\n\0hidden"));
  writer.pmsg(fromByteString("note\n"));
  const { run } = boardWith(region);
  const second = "**** Dump\nOops#2 Part1\nlater\n";
  expect(await run("pstore display")).toBe(`**** Dump\n${text}${second}**** Console\nlog\n**** User\nnote\n`);
  expect(await run("pstore display dump 1")).toBe(second);
  expect(await run("pstore d user")).toBe("**** User\nnote\n");
  expect(await run("pstore display pmsg")).toMatch(/^pstore - /);
});

test("a compressed record is not shown, and a finding points to extract", async () => {
  const { run, findings } = boardWith(crashed().region);
  expect(await run("pstore display")).toBe("Compressed buffer, display not available\n");
  expect(findings).toMatchObject([{ code: "pstore-compressed", fix: expect.stringContaining("pstore extract") }]);
});

test("save numbers the dumps that it finds", async () => {
  const { region, writer } = crashed();
  writer.dump("Oops", fromByteString("later\n"), 1);
  writer.pmsg(fromByteString("note\n"));
  const saved = [];
  expect(await boardWith(region.fill(0, 0, 12), saved).run("pstore save mmc 0 /logs")).toMatch(
    /\n5 bytes written in 0 ms\n$/,
  );
  expect(saved).toEqual(["/logs/dmesg-ramoops-0.enc.z", "/logs/pmsg-ramoops-0"]);
});

test("a region that is too small is forgotten, but that is no failure", async () => {
  expect(await boardWith().run("pstore set 0 1000 && pstore display")).toMatch(
    /^pstore <len> should be larger than the sum of all records sizes\nPlease set PStore configuration\npstore - /,
  );
});

test("a layout that Linux divides otherwise is a finding", async () => {
  const { run, findings } = boardWith();
  await run("pstore set 100000 10000 4000; pstore display");
  expect(findings).toMatchObject([{ code: "pstore-layout", message: expect.stringContaining("0x4554 bytes") }]);
});

test("what hangs or crashes U-Boot ends the run", async () => {
  const session = createSession({ commands: [pstoreCommand({ ...PLAIN, address: 0 })], maxSteps: 1000 });
  await session.run("mw 0 43474244; mw 4 20; mw 8 10; pstore display");
  expect(session.ending.outcome).toBe("crash");
  await session.run("pstore set 1000 8000 0; pstore display");
  expect(session.ending.outcome).toBe("hang");
});
