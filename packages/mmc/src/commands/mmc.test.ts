import { describe, expect, test } from "vitest";
import { withCards } from "../../test/rig.ts";
import { EXT_CSD } from "../model/ext-csd.ts";

const FILL = "mw.b 0 5a 100000";

describe("any card", () => {
  test("`mmc info` describes an eMMC", async () => {
    const slot = { controller: "EXYNOS DWMMC", manufacturer: 0x45, oem: 1, product: "SDW16G", modes: [1, 3, 4] };
    expect(await withCards({ slot, version: "2023.01" }).run("mmc info")).toBe(`Device: EXYNOS DWMMC
Manufacturer ID: 45
OEM: 1
Name: SDW16G${" "}
Bus Speed: 52000000
Mode: MMC DDR52 (52MHz)
Rd Block Len: 512
MMC version 5.1
High Capacity: Yes
Capacity: 14.7 GiB
Bus Width: 8-bit DDR
Erase Group Size: 512 KiB
HC WP Group Size: 8 MiB
User Capacity: 14.7 GiB WRREL
Boot Capacity: 4 MiB ENH
RPMB Capacity: 4 MiB ENH
Boot area 0 is not write protected
Boot area 1 is not write protected
`);
  });

  test("`mmc read` and `mmc write` take hexadecimal, and answer in decimal", async () => {
    expect(
      await withCards().run(`${FILL}; mmc write 0 0x5000 0x100; mmc read 200000 0x5000 0x100; cmp.b 0 200000 20000`),
    ).toBe(
      `MMC write: dev # 0, block # 20480, count 256 ... 256 blocks written: OK
MMC read: dev # 0, block # 20480, count 256 ... 256 blocks read: OK
Total of 131072 byte(s) were the same
`,
    );
  });

  test("`mmc part` lists logical partitions", async () => {
    const board = withCards({ version: "2023.01" });
    await board.run(`mbr write mmc 0 "uuid_disk=0xdff8751a;start=4M,size=64M,bootable,id=0xe;size=3G,id=0x83;\
size=512M,id=0x83;size=-,id=5;size=150M,id=0x83;size=32M,id=0x83;size=8M,id=0x83;size=-,id=0x83"`);
    expect((await board.run("mmc part")).replace(/[ \t]+/g, " ")).toBe(`
Partition Map for MMC device 0 -- Partition Type: DOS

Part Start Sector Num Sectors UUID Type
 1 8192 131072 dff8751a-01 0e Boot
 2 139264 6291456 dff8751a-02 83
 3 6430720 1048576 dff8751a-03 83
 4 7479296 23298048 dff8751a-04 05 Extd
 5 7481344 307200 dff8751a-05 83
 6 7790592 65536 dff8751a-06 83
 7 7858176 16384 dff8751a-07 83
 8 7876608 22900736 dff8751a-08 83
`);
  });

  test("`mmc dev` chooses a card and an area, and `mmc list` knows the kind of those that were started", async () => {
    const board = withCards({ slot: { controller: "EXYNOS DWMMC" } });
    expect(await board.run("mmc dev; mmc dev 2 0; mmc dev 0 1 4; mmc list")).toBe(`switch to partitions #0, OK
mmc0(part 0) is current device
switch to partitions #0, OK
mmc2 is current device
switch to partitions #1, OK
mmc0(part 1) is current device
EXYNOS DWMMC: 0 (eMMC)
mmc1: 1
EXYNOS DWMMC: 2 (SD)
`);
  });

  test("a speed mode is taken if the slot and the card have it", async () => {
    const board = withCards({ slot: { modes: [1, 3, 10] } });
    expect(await board.run("mmc info")).toContain("Bus Speed: 200000000\nMode: HS200 (200MHz)\n");
    expect(await board.run("mmc rescan 1; mmc info")).toContain("Bus Speed: 26000000\nMode: MMC High Speed (26MHz)\n");
    expect(await board.run("mmc dev 0 0 3; mmc info")).toContain("Mode: MMC High Speed (52MHz)\n");
    expect(await board.status("mmc rescan 11")).toBe(1);
    expect(await board.run("mmc rescan; mmc info")).toContain("Mode: HS200 (200MHz)\n");
  });

  test.each([
    ["mmc dev 1", "MMC: no card present\n"],
    ["mmc dev 5", "MMC Device 5 not found\nno mmc device at slot 5\n"],
    ["mmc dev 2 1", "switch to partitions #1, ERROR\n"],
    ["mmc dev 0 4", "switch to partitions #4, ERROR\n"],
    ["mmc partconf 2", "PARTITION_CONFIG only exists on eMMC\n"],
    ["mmc bootbus 2 0 0 0", "BOOT_BUS_WIDTH only exists on eMMC\n"],
    ["mmc bootbus 0 3 0 0", "boot_bus_width 3 is invalid\n"],
    ["mmc bootpart-resize 2 4 4", "It is not an eMMC device\n"],
    ["mmc rst-function 2 1", "RST_n_FUNCTION only exists on eMMC\n"],
    ["mmc partconf 0 0 3 0", ""],
  ])("`%s` fails", async (line, message) => {
    expect(await withCards().run(`${line}; echo $?`)).toBe(`${message}1\n`);
  });

  test("the write-protect switch stops `mmc write` and `mmc erase`", async () => {
    const board = withCards({ slot: { locked: true } });
    expect(await board.run(`${FILL}; mmc write 0 0 1`)).toContain("Error: card is write protected!\n");
    expect([await board.status("mmc erase 0 1"), await board.byteAt("0")]).toEqual([1, "00"]);
  });

  test.each([
    ["2026.07", "5a", []],
    ["2023.01", "00", ["mmc-erase-widened"]],
  ])("in U-Boot %s, erasing one block of an eMMC leaves %s in the next", async (version, next, findings) => {
    const board = withCards({ version });
    await board.run(`${FILL}; mmc write 0 0 800; mmc erase 1 1`);
    expect([await board.byteAt("1"), await board.byteAt("2"), await board.byteAt("400")]).toEqual(["00", next, "5a"]);
    expect(board.found()).toEqual(findings);
  });
});

describe("an eMMC", () => {
  test("has boot areas apart from its user area", async () => {
    const board = withCards();
    await board.run(`${FILL}; mmc dev 0 1; mmc write 0 0 1`);
    const firstBytes = [];
    for (const area of [0, 1, 2]) firstBytes.push(await board.run(`mmc dev 0 ${area}`).then(() => board.byteAt("0")));
    expect(firstBytes).toEqual(["00", "5a", "00"]);
    expect(await board.run("mmc read 0 2000 1")).toContain("MMC: block number 0x2001 exceeds max(0x2000)");
  });

  test("keeps its boot areas protected through a reset, until the power goes", async () => {
    const [board, write] = [withCards(), `${FILL}; mmc dev 0 2; mmc write 0 0 1`];
    expect(await board.run("mmc wp; mmc info")).toMatch(
      /^boot areas protected\n.*Boot area 1 is power on protected\n$/s,
    );
    board.reset();
    expect([await board.status(write), board.found()]).toEqual([1, ["mmc-write-protected"]]);
    board.reset({ cold: true });
    expect(await board.status(write)).toBe(0);
  });

  test("remembers where it boots from", async () => {
    const board = withCards();
    await board.run("mmc partconf 0 1 2 0");
    board.reset({ cold: true });
    expect(await board.run("mmc partconf 0 area; echo $area")).toBe(`EXT_CSD[179], PARTITION_CONFIG:
BOOT_ACK: 0x1
BOOT_PARTITION_ENABLE: 0x2 (boot1)
PARTITION_ACCESS: 0x0 (user)
2
`);
    expect(board.card().bootArea).toBe(2);
  });

  test("sends writes to the area that `mmc partconf` gave access to", async () => {
    const board = withCards();
    await board.run(`${FILL}; mmc partconf 0 0 1 1; mmc write 0 0 1; mmc dev 0 0`);
    expect(await board.byteAt("0")).toBe("00");
    await board.run("mmc dev 0 1");
    expect(await board.byteAt("0")).toBe("5a");
  });

  test("takes its boot bus conditions", async () => {
    const board = withCards();
    expect(await board.run("mmc bootbus 0 2 1 2")).toBe("Set to BOOT_BUS_WIDTH = 0x2, RESET = 0x1, BOOT_MODE = 0x2\n");
    expect(board.card().readExtCsd()[EXT_CSD.BOOT_BUS_CONDITIONS]).toBe(0x16);
  });

  test("has resized boot areas once it is restarted", async () => {
    const board = withCards();
    expect(await board.run("mmc bootpart-resize 0 8 2")).toBe(
      "EMMC boot partition Size 8 MB\nEMMC RPMB partition Size 2 MB\n",
    );
    expect(await board.run("mmc rescan; mmc info")).toContain("Boot Capacity: 8 MiB ENH\nRPMB Capacity: 2 MiB ENH\n");
  });

  test("lets RST_n_FUNCTION be written once, after which a reset ends the protection", async () => {
    const board = withCards();
    expect([await board.status("mmc rst-function 0 1; mmc wp"), board.found()]).toEqual([0, ["emmc-permanent-change"]]);
    board.reset();
    expect(await board.run("mmc info")).toContain("Boot area 0 is not write protected");
    expect(await board.status("mmc rst-function 0 2")).toBe(1);
    expect(board.card().readExtCsd()[EXT_CSD.RST_N_FUNCTION]).toBe(1);
  });

  test("is partitioned once, and only after `complete` and a power cycle", async () => {
    const [board, request] = [withCards(), "mmc hwpartition gp1 32768 enh wrrel off"];
    expect(await board.run("mmc hwpartition gp1 100 enh")).toContain(
      "GP1 partition not HC WP group-size aligned\nFailed!\n",
    );
    await board.run(`${request} set`);
    board.reset({ cold: true });
    expect(await board.run(`${request} complete`)).toContain(
      "Partitioning successful, power-cycle to make effective\n",
    );
    expect(await board.status("mmc dev 0 4")).toBe(1);
    board.reset();
    expect(await board.status("mmc dev 0 4")).toBe(1);
    board.reset({ cold: true });
    expect(await board.run("mmc dev 0 4; mmc info")).toContain("GP1 Capacity: 16 MiB ENH\n");
    expect(await board.run(`${request} complete`)).toContain("Card already partitioned\nFailed!\n");
  });
});
