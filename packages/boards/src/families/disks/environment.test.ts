import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readAt, sourceOf } from "@dryboot/bytes";
import { makeDiskImage } from "@dryboot/disk-fs";
import { describe, expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import { Board, builtinBoard, startPowerCycle } from "../../index.ts";

const MIB = 1 << 20;
const SIZE = 0x4000;

function boardWith(store: object, image: Uint8Array, { redundant = false, type = "sd" } = {}) {
  const description = {
    ...builtinBoard("generic-arm64"),
    mmc: [{ type }],
    environment: { size: SIZE, redundant, defaults: { slot: "default" }, store },
  };
  const board = new Board(description, { media: { mmc0: sourceOf(image) } });
  return {
    /** One power cycle, with the start-up messages. */
    async run(script = "") {
      const { observe } = await startPowerCycle(board);
      const { report } = await observe(({ start, shell }) => start().then(() => shell.runScript(script)));
      return { ...report, found: report.findings.map(({ code }) => code) };
    },
    bytes: (name = "mmc0") => readAt(board.state.find(name)),
  };
}

const diskOf = (partition: object, plan = {}) =>
  readAt(makeDiskImage({ start: MIB, partitions: [{ size: 2 * MIB, ...partition }], ...plan }));

describeWith(["mkenvimage", "fw_printenv", "fw_setenv", "mcopy", "debugfs", "e2fsck"], "a stored environment", () => {
  const folder = scratchFolder();
  const card = join(folder, "card.img");

  /** Runs Linux's tools on a card, with an fw_env.config of these offsets. */
  function inLinux(image: Uint8Array, offsets: readonly number[], script: string, size = SIZE) {
    writeFileSync(card, image);
    const lines = offsets.map((offset) => `${card} 0x${offset.toString(16)} 0x${size.toString(16)}\n`);
    writeFileSync(join(folder, "fw"), lines.join(""));
    return sh(script, folder);
  }
  function mkenvimage(options: string): Buffer {
    sh(`echo slot=made | mkenvimage ${options} -o env.bin -`, folder);
    return readFileSync(join(folder, "env.bin"));
  }

  describe("in raw sectors", () => {
    test("is saved as mkenvimage would make it", async () => {
      const board = boardWith({ type: "mmc", offset: 0x8000 }, diskOf({}));
      const { console } = await board.run("setenv slot made; saveenv");
      expect(console).toContain("Saving Environment to MMC... Writing to MMC(0)... OK\n");
      const text = inLinux(
        board.bytes(),
        [0x8000],
        `fw_printenv -c fw | tee all; mkenvimage -p 0 -s ${SIZE} -o env.bin all`,
      );
      expect(text).toContain("slot=made\n");
      expect(readFileSync(join(folder, "env.bin")).equals(board.bytes().subarray(0x8000, 0x8000 + SIZE))).toBe(true);
    });

    test("goes back and forth between U-Boot and Linux, in two copies", async () => {
      const [store, offsets] = [{ type: "mmc", offset: 0x8000, redundantOffset: -SIZE }, [0x8000, 4 * MIB - SIZE]];
      let image = diskOf({});
      for (const turn of [1, 2, 3]) {
        const board = boardWith(store, image, { redundant: true });
        const { env } = await board.run(`setenv uboot ${turn}; saveenv${turn === 2 ? "; saveenv" : ""}`);
        expect(env.linux).toBe(turn > 1 ? `${turn - 1}` : undefined);
        expect(inLinux(board.bytes(), offsets, `fw_printenv -c fw uboot; fw_setenv -c fw linux ${turn}`)).toBe(
          `uboot=${turn}\n`,
        );
        image = readFileSync(card);
      }
    });

    test("falls back on the older copy when the newer is damaged", async () => {
      const store = { type: "mmc", offset: 0x8000, redundantOffset: 0xc000 };
      const first = boardWith(store, diskOf({}), { redundant: true });
      await first.run("setenv slot older; saveenv; setenv slot newer; saveenv");
      const image = Buffer.from(first.bytes());
      image[image.indexOf("slot=newer")] = 0;
      expect((await boardWith(store, image, { redundant: true }).run()).env.slot).toBe("older");
    });

    test("can lie in an eMMC's boot area, or at the end of a named partition", async () => {
      const inBootArea = boardWith({ type: "mmc", hardwarePartition: 2, offset: 0 }, diskOf({}), { type: "emmc" });
      await inBootArea.run("setenv slot b; saveenv");
      expect(inLinux(inBootArea.bytes("mmc0.boot1").subarray(0, MIB), [0], "fw_printenv -c fw slot")).toBe("slot=b\n");

      const named = boardWith(
        { type: "mmc", partition: "env" },
        diskOf({ name: "env", image: new Uint8Array() }, { table: "gpt" }),
      );
      await named.run("setenv slot c; saveenv");
      expect(inLinux(named.bytes(), [3 * MIB - SIZE], "fw_printenv -c fw slot")).toBe("slot=c\n");
    });

    test("that lies over a file system is pointed out when it is saved", async () => {
      const { findings } = await boardWith({ type: "mmc", offset: MIB + 0x80000 }, diskOf({})).run("saveenv");
      expect(findings.map(({ message }) => message)).toEqual([
        "The environment at 0x180000 of mmc 0 overwrites the file system of partition 1",
      ]);
    });
  });

  test.each([
    ["fat", "mcopy -o -i part ::uboot.env env.bin"],
    ["ext4", "e2fsck -fn part >&2; debugfs -R 'cat uboot.env' part > env.bin"],
  ])("in a file on %s is loaded from mkenvimage's, and saved for fw_printenv", async (type, extract) => {
    const board = boardWith({ type }, diskOf({ fileSystem: type, files: { "uboot.env": mkenvimage(`-s ${SIZE}`) } }));
    expect((await board.run("setenv slot ${slot}-and-saved; saveenv")).status).toBe(0);
    writeFileSync(join(folder, "part"), board.bytes().subarray(MIB, 3 * MIB));
    sh(extract, folder);
    expect(inLinux(readFileSync(join(folder, "env.bin")), [0], "fw_printenv -c fw slot")).toBe("slot=made-and-saved\n");
  });

  describe.each(["mmc", "fat", "ext4"])("in %s, whose CRC fails,", (type) => {
    function start(bytes: Uint8Array) {
      const image = diskOf(type === "mmc" ? {} : { fileSystem: type, files: { "uboot.env": bytes } });
      if (type === "mmc") image.set(bytes, 0x8000);
      return boardWith(type === "mmc" ? { type, offset: 0x8000 } : { type }, image).run();
    }

    test.each([
      ["-s 0x20000", "0x20000 bytes, single"],
      ["-s 0x2000", "0x2000 bytes, single"],
      ["-s 0x4000 -r", "0x4000 bytes, redundant"],
    ])("is traced to a writer that used %s", async (options, layout) => {
      const { console, env, findings } = await start(mkenvimage(options));
      expect(console).toContain("*** Warning - bad CRC, using default environment");
      expect(env.slot).toBe("default");
      expect(findings).toMatchObject([
        {
          code: "env-size-mismatch",
          message: `The environment was written as ${layout}, but U-Boot reads 0x4000 bytes, single`,
        },
      ]);
    });

    test("is called damaged if no layout fits", async () => {
      expect((await start(mkenvimage(`-s ${SIZE}`).fill(0x41, 5, 6))).found).toEqual(["env-corrupt"]);
    });
  });

  test("that fw_setenv wrote with the wrong size in fw_env.config is lost to U-Boot, with the reason", async () => {
    inLinux(diskOf({}), [0x8000], "echo slot=a > defaults; fw_setenv -c fw -f defaults slot b", 0x8000);
    const { env, findings } = await boardWith({ type: "mmc", offset: 0x8000 }, readFileSync(card)).run();
    expect([env.slot, findings[0]?.message]).toEqual([
      "default",
      "The environment was written as 0x8000 bytes, single, but U-Boot reads 0x4000 bytes, single",
    ]);
  });
});
