import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { encodeKernelImage, encodeTree } from "@dryboot/boot-image";
import { folderOf, readAt, sourceOf } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import { Board, builtinBoard, runScript } from "../../index.ts";

const SET = "pstore set 50000000 10000";

describeWith(["mke2fs", "e2fsck", "debugfs"], "pstore save, after a panic", () => {
  const folder = scratchFolder();
  const card = join(folder, "card.img");

  /** Returns the console, and the names in the root once e2fsck has passed it. */
  async function saveTo(options: string) {
    sh(`rm -f card.img; mke2fs -q ${options} card.img 4M`, folder);
    const dtb = encodeTree({ "#address-cells": 2, "#size-cells": 2, chosen: {} });
    const board = new Board(builtinBoard("generic-arm64"), {
      hostFolder: folderOf({ Image: encodeKernelImage(new Uint8Array(4096)), dtb }),
      media: { mmc0: sourceOf(readFileSync(card)) },
    });
    const machines = [];
    const text = `${SET}; load hostfs - 40200000 Image; load hostfs - 48000000 dtb; booti 40200000 - 48000000`;
    const { handoff } = await runScript(board, { name: "boot", text }, { onPower: (on) => machines.push(on) });
    await machines[0].parts.panicKernel(handoff, "no rootfs");
    const report = await runScript(board, { name: "save", text: `${SET}; pstore save mmc 0 /` }, { warm: true });
    writeFileSync(card, readAt(board.state.find("mmc0")));
    return [report.console, sh("e2fsck -fn card.img >&2; debugfs -R ls card.img", folder)];
  }

  test.each(["-t ext2", "-t ext3", "-t ext4 -O ^metadata_csum"])("writes its record to mke2fs %s", async (options) => {
    expect(await saveTo(options)).toEqual([
      expect.stringContaining("bytes written"),
      expect.stringContaining("dmesg-ramoops-0"),
    ]);
  });

  test("is refused by ext4 with checksums, as on U-Boot", async () => {
    expect(await saveTo("-t ext4")).toEqual([
      expect.stringContaining("not writing"),
      expect.not.stringContaining("ramoops"),
    ]);
  });
});
