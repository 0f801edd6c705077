import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { decodeState, encodeState, MICROSECOND } from "@dryboot/register-bus";
import { expect, test } from "vitest";
import { run, start } from "../../../test/firmware/run.ts";

// Frozen: a build of monitor.c, and a snapshot of it after `eA`, `fB` and an `s` with no line end. Never remake them.
// A change to what a device saves needs a new version, a way to read this one, and a second pair.
const fixture = (name: string) => ({
  name,
  bytes: gunzipSync(readFileSync(new URL(`../../../test/fixtures/${name}.gz`, import.meta.url))),
});
const [rom, snapshot] = [fixture("snapshot-v1.rom"), fixture("snapshot-v1.snapshot")];
const FORMAT = { kind: "snapshot", version: 1 };

const resume = (bytes: Uint8Array, board = "sandpoint8245", image = rom) =>
  start(board, image, { snapshot: { name: "saved", bytes } });

test("a snapshot of version 1 goes on in the middle of a line", async () => {
  const { console } = await run(await resume(snapshot.bytes), { input: ["\n"] });
  expect(console).toBe("\neeprom 41 flash 42\n> ");
});

test.each([50, 1000, 4000])("a machine saved %d us into its work goes on as the first does", async (time) => {
  const first = await start("sandpoint8245", rom);
  await run(first);
  first.type("eC\nfD\ns\n");
  first.cpu.run(time * MICROSECOND);
  const second = await resume(first.snapshot());
  const ending = await run(first);
  expect(ending.console).toContain("43 flash 44");
  expect(await run(second)).toEqual(ending);
  expect(second.cpu.saveState()).toEqual(first.cpu.saveState());
});

test("a newer version is refused", async () => {
  await expect(resume(encodeState({ ...FORMAT, version: 2 }, {}))).rejects.toThrow(
    "saved: snapshot version 2 is newer than this dryboot reads (1); upgrade",
  );
});

test("a snapshot of another board or another image is refused", async () => {
  await expect(resume(snapshot.bytes, "sandpoint8240")).rejects.toThrow("on board sandpoint8245, not sandpoint8240");
  const other = { name: "other.rom", bytes: Buffer.concat([rom.bytes, Buffer.of(0)]) };
  await expect(resume(snapshot.bytes, "sandpoint8245", other)).rejects.toThrow("of another image than other.rom");
});

test("a damaged snapshot is refused", async () => {
  await expect(resume(snapshot.bytes.subarray(0, 999))).rejects.toThrow("saved: the checksum is wrong");
  await expect(resume(encodeState(FORMAT, {}))).rejects.toThrow("saved: the snapshot lacks its board");
  const state = { ...(decodeState(FORMAT, snapshot.bytes).state as object), cpu: {} };
  await expect(resume(encodeState(FORMAT, state))).rejects.toThrow("saved: the snapshot's processor does not fit");
});
