import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, folderOf, fromByteString, Random, readAt } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import { withDisk } from "../../../test/rig.ts";
import { diskFromFolder, makeDiskImage } from "./make-disk.ts";

const MIB = 1 << 20;
const kernel = new Random(1).bytes(200_000);
const many = Array.from({ length: 150 }, (_, i) => [`boot/dtbs/a-board-with-a-long-name-${i}.dtb`, `${i}`]);
const files = { "boot/Image": kernel, "Grüße.txt": "hello", empty: "", ...Object.fromEntries(many) };
const text = fromByteString("text\n");

describeWith(["fsck.fat", "mtype", "e2fsck", "debugfs", "sgdisk"], "a made disk", () => {
  const folder = scratchFolder();
  const READERS = {
    fat: "fsck.fat -n part >&2; mtype -i part ::boot/Image",
    ext4: "e2fsck -fn part >&2; debugfs -R 'cat boot/Image' part",
  };

  test.each([
    ["fat", 2],
    ["fat", 32],
    ["fat", 600],
    ["ext4", 4],
    ["ext4", 300],
  ])("with %s of %d MiB passes the checker", async (fileSystem, size) => {
    const image = makeDiskImage({ partitions: [{ fileSystem, files, size: size * MIB }] });
    // All that is not zero lies near the start of the file system or of a block group.
    const pieces = [0, 128, 256].filter((start) => start < size);
    for (const start of pieces) {
      writeFileSync(join(folder, "piece"), readAt(image, (4 + start) * MIB, Math.min(size, 8) * MIB));
      sh(`dd if=piece of=part bs=1M seek=${start} status=none`, folder);
    }
    const read = sh(`truncate -s ${size}M part; ${READERS[fileSystem]}`, folder);
    expect(crc32(fromByteString(read))).toBe(crc32(kernel));
    expect(await withDisk(image).run("cat virtio 0:1 boot/dtbs/a-board-with-a-long-name-149.dtb")).toBe("149");
  });

  test("with a GPT passes sgdisk", () => {
    const partitions = ["one", "two"].map((name) => ({ name, image: text }));
    writeFileSync(join(folder, "disk"), readAt(makeDiskImage({ table: "gpt", partitions })));
    expect(sh("sgdisk -v -p disk 2>&1", folder)).toMatch(/No problems found.*one.*two/s);
  });
});

test("a folder becomes one FAT partition", async () => {
  const disk = withDisk(diskFromFolder(folderOf({ "boot.scr": text })));
  expect(await disk.run("fstype virtio 0:1; cat virtio 0:1 boot.scr")).toBe("fat\ntext\n");
});

test("a folder of p1, p2... becomes as many partitions", async () => {
  const disk = withDisk(diskFromFolder(folderOf({ "p1/a": text, "p2-root.ext4/etc/b": text, "p3.img": text })));
  expect(await disk.run("fstype virtio 0:1; fstype virtio 0#root; cat virtio 0:2 /etc/b; part size virtio 0 3")).toBe(
    "fat\next4\ntext\n800\n",
  );
});

test.each([
  [{ "p1/a": text, "p3/b": text }, /expected partition 2, but found p3/],
  [{ Image: text, image: text }, /image/i],
])("a folder that cannot be a disk is refused", (contents, message) => {
  expect(() => diskFromFolder(folderOf(contents))).toThrow(message);
});
