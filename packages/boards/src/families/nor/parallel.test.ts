import { expect, test } from "vitest";
import { Board, builtinBoard, runScript } from "../../index.ts";
import { overlay } from "../../overlay.ts";

function boardWith(flash: object = {}, changes: object = {}) {
  const chips = [{ part: "am29lv160db", base: 0x2000_0000, countdown: false, ...flash }];
  const board = new Board(overlay(builtinBoard("sandbox"), { flash: chips, ...changes }));
  return (text: string) => runScript(board, { name: "test", text });
}

test("flinfo lists the sectors, and marks those that are protected", async () => {
  const { console } = await boardWith({ protect: [{ offset: 0, size: 0x5000 }] })("flinfo");
  expect(console).toContain(`Bank # 1: CFI conformant flash (16 x 16)  Size: 2 MB in 35 Sectors
  AMD Standard command set, Manufacturer ID: 0x01, Device ID: 0x2249
`);
  expect(console).toContain("\n  20000000   RO   20004000   RO   20006000        20008000        20010000      \n");
});

test("cp programs flash, which md reads, and which needs an erase before it changes again", async () => {
  const run = boardWith();
  expect((await run("mw.b 0 5a 4; cp.b 0 20010001 3")).console).toBe("Copy to Flash... done\n");
  expect((await run("md.b 20010000 5")).console).toMatch(/^20010000: ff 5a 5a 5a ff /);
  const copy = "mw.b 0 a5 4; cp.b 0 20010001 3";
  expect(await run(copy)).toMatchObject({
    console: "Copy to Flash... Flash not Erased\n",
    findings: [{ code: "nor-not-erased" }],
  });
  expect((await run(`erase 20010000 +1; ${copy}`)).console).toBe("\n. done\nErased 1 sectors\nCopy to Flash... done\n");
});

test("protect bars erase and cp, until the next start", async () => {
  const run = boardWith();
  expect(
    (await run("protect on 1:4; erase 1:4-5; cp.b 0 20010000 1")).console,
  ).toBe(`Protect Flash Sectors 4-4 in Bank # 1
Erase Flash Sectors 4-5 in Bank # 1 - Warning: 1 protected sectors will not be erased!
. done
Copy to Flash... Can't write to protected Flash sectors
`);
  expect((await run("cp.b 0 20010000 1")).status).toBe(0);
});

test("on a chip with locks of its own, protection outlives the power", async () => {
  const run = boardWith({ part: "28f128j3" });
  await run("protect on 1:1-2; protect off 1:1");
  expect((await run("flinfo")).console.match(/\w+(?= {3}RO)/g)).toEqual(["20040000"]);
});

test("mw speaks to the chip itself", async () => {
  const { console } = await boardWith()("mw.w 20000aaa aa; mw.w 20000554 55; mw.w 20000aaa 90; md.w 20000000 2");
  expect(console).toMatch(/^20000000: 0001 2249 /);
});

test("a partition of mtdparts can be erased", async () => {
  const { console } = await boardWith()("setenv mtdids nor0=a; setenv mtdparts a:64k(boot),128k(kernel); erase nor0,1");
  expect(console).toBe("Erase Flash Partition nor0,1, bank 0, 0x20010000 - 0x2002ffff \n.. done\nErased 2 sectors\n");
});

test("the environment lives in protected sectors, in two copies", async () => {
  const run = boardWith({}, { environment: { store: { type: "flash", offset: 0x4000, redundantOffset: 0x6000 } } });
  await run("setenv turn 1; saveenv; setenv turn 2; saveenv");
  const { env, console } = await run("flinfo");
  expect(env.turn).toBe("2");
  expect(console.match(/\w+(?= {3}RO)/g)).toEqual(["20004000", "20006000"]);
});

test("a chip that lies over RAM is refused", async () => {
  await expect(boardWith({ base: 0 })("true")).rejects.toThrow(/^board sandbox: .*overlap/);
});
