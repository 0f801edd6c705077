import { encodeBootImage } from "@dryboot/armada";
import { concatBytes, crc32, folderOf, hex, Random, sourceOf } from "@dryboot/bytes";
import { describe, expect, test } from "vitest";
import { Board, type BoardOptions, boot, builtinBoard, runScript } from "../../index.ts";
import { overlay } from "../../overlay.ts";

const payload = new Random(1).bytes(10_000);
const image = encodeBootImage("armada-8k", payload);
const files = {
  "flash-image.bin": image,
  "latest-spi.bin": image,
  "u-boot.bin": payload,
  damaged: image.with(-1, 0),
  aligned: encodeBootImage("armada-8k", new Uint8Array(0x1000)),
  huge: encodeBootImage("armada-8k", new Uint8Array(0x3_0000)),
  "3700-spi": encodeBootImage("armada-3700", payload, "spi"),
  "3700-sata": encodeBootImage("armada-3700", payload, "sata"),
  "38x-mmc": encodeBootImage("armada-38x", payload, "mmc"),
  "38x-sata": encodeBootImage("armada-38x", payload, "sata"),
};
const disk = () => folderOf({ "flash-image.bin": image });

function armada(changes: object = {}, options: BoardOptions = {}) {
  const board = new Board(overlay(builtinBoard("armada"), changes), {
    tftpFolder: folderOf(files),
    variables: { ipaddr: "192.168.1.5", serverip: "192.168.1.1" },
    ...options,
  });
  const run = async (text: string) => {
    const report = await runScript(board, { name: "test", text });
    return { ...report, codes: report.findings.map(({ code }) => code) };
  };
  return {
    run,
    /** Whether a command that reads to 0x2000000 gets the image back. */
    holds: async (read: string) =>
      (await run(`${read}; crc32 2000000 ${hex(image.length)}`)).console.endsWith(`${hex(crc32(image), 8)}\n`),
    rom: async () => (await boot(board))[0]?.console.match(/^BootROM: .*/gm),
  };
}

describe("arguments and examples", () => {
  test("`bubt` burns flash-image.bin from TFTP to the active flash", async () => {
    const { run, holds, rom } = armada();
    const { console, status, codes } = await run("bubt");
    expect(console).toMatch(/^Burning U-Boot image "flash-image.bin" from "tftp" to "spi"\nUsing mvpp2-0 device\n/);
    expect(console.slice(console.indexOf("Bytes"))).toBe(`Bytes transferred = 18192 (4710 hex)
Image checksum...OK!
Erasing 20480 bytes (5 blocks) at offset 0 ...Done!
Writing 18192 bytes from 0x800000 to offset 0 ...Done!
`);
    expect([status, codes]).toEqual([0, []]);
    expect(await holds("sf probe; sf read 2000000 0 5000")).toBe(true);
    expect(await rom()).toEqual(["BootROM: booting from spi0", "BootROM: valid image at 0x0"]);
  });

  test("`bubt latest-spi.bin nand` burns whole blocks", async () => {
    const { run, holds } = armada();
    expect((await run("bubt latest-spi.bin nand")).console).toMatch(
      /OK!\nErasing 0x0 - 0x20000:...Done!\nWriting 131072 bytes from 0x800000 to offset 0 ... Done!\n$/,
    );
    expect(await holds("nand read 2000000 0 5000")).toBe(true);
  });

  test.each(["nand", "mmc"])("a board that boots from %s burns that by default", async (bootDevice) => {
    const { run, rom } = armada({ armada: { bootDevice, defaultFile: "latest-spi.bin" } });
    expect((await run("bubt")).console).toContain(`"latest-spi.bin" from "tftp" to "${bootDevice}"`);
    expect(await rom()).toEqual([`BootROM: booting from ${bootDevice}0`, "BootROM: valid image at 0x0"]);
  });

  test.each([
    ["bubt a floppy", 'Error: Unknown destination "floppy"\n'],
    ["bubt a spi floppy", 'Error: Unknown source "floppy"\n'],
    ["bubt a spi nand", 'Error: Read not supported on device "nand"\n'],
    ["bubt flash-image.bin usb", "OK!\nError: Write not supported on device usb\n"],
    ["bubt flash-image.bin sata", "OK!\n"],
    ["bubt gone", "Not retrying...\nError: Failed to read file gone from tftp\n"],
    ["bubt a spi usb", "Error: USB storage device not found\nError: Failed to read file a from usb\n"],
    ["bubt a spi sata", "Error: SATA device not found\nError: Failed to read file a from sata\n"],
    ["bubt a spi mmc", "Error: MMC 0 not found\nError: Failed to read file a from mmc\n"],
    ["setenv serverip; bubt", "`serverip' not set\nError: Failed to read file flash-image.bin from tftp\n"],
    ["setenv ipaddr; bubt", "`ipaddr' not set\nError: Failed to read file flash-image.bin from tftp\n"],
  ])("`%s` fails", async (script, ending) => {
    const { console, status } = await armada().run(script);
    expect([console.slice(-ending.length), status]).toEqual([ending, 1]);
  });

  test("a source with no driver ends the script, as `exit` does", async () => {
    const { run } = armada({ usb: null, nand: null });
    expect((await run("bubt a nand; echo $?")).console).toBe('Device "nand" is inactive\n1\n');
    const { console } = await run("setenv burn 'bubt a spi usb; echo unreached'; run burn; echo $?");
    expect(console).toBe('Device "usb" is inactive\n17\n');
  });

  test.each([
    ["usb", "usb0"],
    ["mmc", "mmc0"],
    ["sata", "scsi0"],
  ])("the image comes from the first partition of %s, to $loadaddr", async (source, slot) => {
    const { run, holds } = armada({}, { media: { [slot]: disk() } });
    const { console, env } = await run(`setenv loadaddr 3000000; bubt flash-image.bin spi ${source}`);
    expect(console).toMatch(/from 0x3000000 to offset 0 ...Done!\n$/);
    expect(env.filesize).toBeUndefined();
    expect(await holds("sf probe; sf read 2000000 0 5000")).toBe(true);
    expect((await run(`bubt gone spi ${source}`)).console).toContain(`Error: Failed to read file gone from ${source}`);
  });
});

describe("checks", () => {
  test.each([
    ["u-boot.bin", /ERROR: Bad MAGIC 0x\w{8} != 0xb105b002\nError: Image header verification failed\n$/],
    ["damaged", /Error: Bad Image checksum. 0x\w+ != 0x\w+\nError: Image header verification failed\n$/],
  ])("%s is refused, and the board still starts", async (name, ending) => {
    const { run, rom } = armada();
    expect(await run(`bubt ${name}`)).toMatchObject({
      console: expect.stringMatching(ending),
      status: 1,
      codes: ["bubt-image-refused"],
    });
    expect(await rom()).toContain("BootROM: valid image at 0x0");
  });

  test("U-Boot 2023.01 burns a damaged payload, which bricks the board", async () => {
    const { run } = armada({}, { uboot: "2023.01" });
    expect(await run("bubt damaged")).toMatchObject({ status: 0, codes: ["bubt-unbootable-image"] });
    expect(await run("echo alive")).toMatchObject({ console: "", outcome: "hang", codes: ["boot-rom-no-image"] });
  });

  test("a file that was cut short passes on what an earlier load left in RAM", async () => {
    const tftpFolder = folderOf({ whole: image, short: image.subarray(0, 9000) });
    const { codes } = await armada({}, { tftpFolder }).run("tftpboot whole; bubt short");
    expect(codes).toEqual(["bubt-unbootable-image"]);
  });

  test("an Armada 3700 image suits one device", async () => {
    const { run, rom } = armada({ armada: { chip: "armada-3700" } });
    expect((await run("bubt 3700-spi mmc")).console).toMatch(
      /OK!\nError: image meant to be booted from "spi", not "mmc"!\nError: Image boot mode verification failed\n$/,
    );
    expect((await run("bubt 3700-spi")).status).toBe(0);
    expect(await rom()).toContain("BootROM: valid image at 0x0");
  });
});

describe("SPI and NAND", () => {
  test("an image that ends on a boundary costs one more sector", async () => {
    expect((await armada().run("bubt aligned")).console).toContain("Erasing 16384 bytes (4 blocks)");
  });

  test("an image that reaches the environment is burned over it", async () => {
    const { run } = armada({ environment: { store: { offset: 0x2_0000 } } });
    expect(await run("setenv kept 1; saveenv; bubt huge")).toMatchObject({ codes: ["bubt-overwrites-data"] });
    expect((await run("true")).env.kept).toBeUndefined();
  });

  test("a locked chip ignores the burn, and bubt does not notice", async () => {
    const { run, holds } = armada();
    expect(await run("sf probe; sf protect lock 0 100000; bubt")).toMatchObject({ status: 0 });
    expect(await holds("sf probe; sf read 2000000 0 5000")).toBe(false);
  });

  test("a bad block stops the erase, after the old image has gone", async () => {
    const { run, rom } = armada({ armada: { bootDevice: "nand" } });
    expect((await run("nand markbad 20000; bubt huge")).console).toMatch(/Erasing 0x0 - 0x40000:...Error!\n$/);
    expect(await rom()).toContain("BootROM: no valid image");
  });
});

describe("SD and eMMC", () => {
  // Today's U-Boot asks the card for its boot partition, where that of 2016 had CONFIG_SYS_MMC_ENV_PART.
  test.each([
    ["true", "1", "0"],
    ["mmc partconf 0 0 2 0", "2", "0"],
    ["mmc partconf 0 0 7 0", "0", "1000"],
    ["mmc partconf 0 0 0 0", "0", "1000"],
  ])("after `%s` an eMMC gets the image in hardware partition %s, at block 0x%s", async (choose, area, block) => {
    const { run, holds, rom } = armada({ armada: { bootDevice: "mmc" } });
    expect((await run(`${choose}; bubt; mmc dev`)).console).toMatch(/OK!\nDone!\n.*mmc0\(part 0\) is current/s);
    expect(await holds(`mmc dev 0 ${area}; mmc read 2000000 ${block} 28`)).toBe(true);
    expect(await rom()).toContain(`BootROM: valid image at 0x${hex(512 * Number(`0x${block}`))}`);
  });

  test("an SD card gets it at block 1, and keeps its MBR", async () => {
    const { run, holds } = armada({ armada: { mmcDevice: 1 } }, { media: { mmc1: disk() } });
    expect(await run("bubt flash-image.bin mmc && size mmc 1:1 flash-image.bin")).toMatchObject({
      status: 0,
      codes: [],
    });
    expect(await holds("mmc dev 1; mmc read 2000000 1 28")).toBe(true);
  });

  test("U-Boot 2023.01 burns the partition that `mmc dev` chose, even the user area", async () => {
    const { run, holds } = armada({}, { uboot: "2023.01", media: { mmc0: disk() } });
    expect(await run("mmc dev 0 2; bubt flash-image.bin mmc")).toMatchObject({ status: 0, codes: [] });
    expect(await holds("mmc dev 0 2; mmc read 2000000 0 28")).toBe(true);
    const { findings } = await run("bubt flash-image.bin mmc");
    expect(findings[0]?.message).toBe("bubt writes blocks 0 to 35 of mmc 0, over its partition table");
    expect((await run("size mmc 0:1 flash-image.bin")).status).toBe(1);
  });

  test("an empty slot, and a boot partition that is too small", async () => {
    expect((await armada({ armada: { mmcDevice: 1 } }).run("bubt aligned mmc")).console).toMatch(
      /MMC: no card present\nMMC\(1\) init failed\n$/,
    );
    const { run } = armada({ mmc: [{ type: "emmc", bootPartition: 1, bootSize: 0x2_0000 }] });
    expect((await run("bubt huge mmc")).console).toMatch(/exceeds max\(0x100\)\nError - written 0x0 blocks\n$/);
  });

  test("the two versions disagree on a 38x image for MMC", async () => {
    const changes = { armada: { chip: "armada-38x" } };
    expect((await armada(changes).run("bubt 38x-mmc mmc")).status).toBe(0);
    const old = armada(changes, { uboot: "2023.01" });
    expect((await old.run("mw.b 840000 1 1; bubt 38x-mmc mmc")).console).toContain("Bad A38x image data checksum");
  });
});

test("on SATA, a 38x boots from block 1, and a 3700 from a partition of type 0x4d", async () => {
  const scsi = [{ size: 8 << 20 }];
  const old = armada({ armada: { chip: "armada-38x" }, scsi });
  expect((await old.run("bubt 38x-sata sata; scsi read 2000000 1 1; md.b 2000000 1")).console).toContain(": 78");
  const { run } = armada({ armada: { chip: "armada-3700" }, scsi });
  expect((await run("bubt 3700-sata sata")).console).toMatch(/Error - no partitions on SATA disk\n$/);
  const partitioned = "scsi scan; mbr write scsi 0 'name=a,start=1M,size=1M,id=0x4d'";
  const { console } = await run(`${partitioned}; bubt 3700-sata sata; scsi read 2000000 800 1; md.b 2000004 4`);
  expect(console).toMatch(/Done!\n.*HMIT\n$/s);
});

describe("the same steps by hand", () => {
  const FETCH = "usb reset; fatls usb 0; fatload usb 0 $loadaddr flash-image.bin";
  test.each([
    ["nand", 0, "nand erase 0 100000; nand write $loadaddr 0 $filesize"],
    ["spi", 0, "sf probe 0; sf erase 0 100000; sf write $loadaddr 0 $filesize"],
    ["mmc", 0, "mmc dev 0 1; mmc write $loadaddr 0 24"],
    ["mmc", 1, "mmc dev 1 0; mmc write $loadaddr 1 24"],
  ])("on %s%i leave a board that starts", async (bootDevice, mmcDevice, burn) => {
    const mmc = [
      { type: "emmc", bootPartition: 1 },
      { type: "sd", size: 8 << 20 },
    ];
    const { run, rom } = armada({ armada: { bootDevice, mmcDevice }, mmc }, { media: { usb0: disk() } });
    expect((await run(`${FETCH}; ${burn}`)).status).toBe(0);
    expect((await rom())?.[1]).toMatch(/^BootROM: valid image/);
    await run(`${FETCH}; mw.b 804000 0 10; ${burn}`);
    expect((await rom())?.[1]).toBe("BootROM: no valid image");
  });
});

describe("the boot ROM", () => {
  test("checks the image that the user gives the board", async () => {
    const { findings } = await armada({}, { media: { spi0: sourceOf(payload) } }).run("true");
    expect(findings[0]?.message).toBe("The boot ROM cannot start from spi0: there is no header at 0x0");
    expect((await armada({}, { media: { spi0: sourceOf(image) } }).run("true")).status).toBe(0);
  });

  test("looks at block 4096 of an SD card too", async () => {
    const changes = { armada: { bootDevice: "mmc", mmcDevice: 1 } };
    const mmc1 = sourceOf(concatBytes([new Uint8Array(2 << 20), image]));
    expect(await armada(changes, { media: { mmc1 } }).rom()).toContain("BootROM: valid image at 0x200000");
    expect((await armada(changes).run("true")).findings[0]?.message).toMatch(/mmc1: the slot is empty/);
  });

  test("needs its device", async () => {
    await expect(armada({ armada: { bootDevice: "nand" }, nand: null }).run("true")).rejects.toThrow(
      "board armada boots from nand0, but describes no such medium",
    );
  });
});
