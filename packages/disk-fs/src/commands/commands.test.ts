import { Random } from "@dryboot/bytes";
import { describe, expect, test } from "vitest";
import { withDisk } from "../../test/rig.ts";
import { makeDiskImage } from "../index.ts";

const files = { "snp.efi": new Random(1).bytes(149_280), "dir/note": "hello\n" };
const image = makeDiskImage({
  partitions: [
    { name: "MYDISK", files },
    { fileSystem: "ext4", files },
  ],
});

describe.each([
  ["load", "0:1"],
  ["load", "0:2"],
  ["fatload", "0:1"],
  ["ext4load", "0:2"],
])("%s from %s", (command, device) => {
  test.each([
    ["", 149_280],
    ["1000000", 149_280],
    ["1000000 100", 149_024],
    ["10", 16],
  ])("with `%s` reads %d bytes", async (rest, size) => {
    expect(
      await withDisk(image).run(`${command} virtio ${device} 1000 snp.efi ${rest}; echo $? $fileaddr $filesize`),
    ).toBe(`${size} bytes read\n0 1000 ${size.toString(16)}\n`);
  });

  test("takes $loadaddr and $bootfile, and fails on a missing file", async () => {
    const { run } = withDisk(image);
    expect(
      await run(`setenv loadaddr 2000; setenv bootfile dir/note; ${command} virtio ${device}; echo $fileaddr`),
    ).toBe("6 bytes read\n2000\n");
    expect(await run(`${command} virtio ${device} 0 gone; echo $? $filesize`)).toBe("Failed to load 'gone'\n1 6\n");
  });
});

test("fileenv keeps the first line of a FAT file in a variable", async () => {
  const { run } = withDisk(image);
  expect(await run("fileenv virtio 0:1 1000 dir/note v; echo $? [$v]")).toBe("6 bytes read\n0 [hello]\n");
  expect(await run("fileenv virtio 0:1 1000 gone v; echo $? [$v]")).toBe("Failed to load 'gone'\n1 [hello]\n");
});

test("a load takes the time that the medium needs", async () => {
  const { session } = withDisk(image);
  expect(await session.run("usb start; load usb 0 0 snp.efi")).toMatch(
    /149280 bytes read in \d+ ms \(\d+(\.\d)? MiB\/s\)\n$/,
  );
});

test("a load that would leave RAM is refused", async () => {
  const { run, found } = withDisk(image);
  expect(await run("load virtio 0 fff0000 snp.efi")).toContain("** Reading file would overwrite reserved memory **\n");
  expect(found()).toEqual(["load-outside-ram"]);
});

test("`size` gives 0 for a directory on FAT, and leaves $filesize when it fails", async () => {
  const script = ["dir", "snp.efi", "gone"].map((path) => `size virtio 0 ${path}; echo $? $filesize`).join(";");
  expect(await withDisk(image).run(script)).toBe("0 0\n0 24720\n1 24720\n");
});

test("`fatinfo` describes the disk, and fails on another file system", async () => {
  expect(await withDisk(image).run("fatinfo virtio 0:1; echo $?; fatinfo virtio 0:2; echo $?")).toBe(`Interface:  virtio
  Device 0: dryboot VirtIO Block Device
            Type: Hard Disk
            Capacity: 69.0 MB = 0.0 GB (141312 x 512)
Filesystem: FAT16 "MYDISK     "
0

** Unable to use virtio 0:2 for fatinfo **
1
`);
});

test("a USB disk is unknown until `usb start`, which a finding says", async () => {
  const { run, found } = withDisk(image);
  expect(await run("size usb 0 snp.efi")).toBe("** Bad device specification usb 0 **\nCouldn't find partition usb 0\n");
  expect(found()).toEqual(["disk-not-scanned"]);
  expect(await run("usb start; cat usb 0 dir/note")).toMatch(/1 Storage Device\(s\) found\nhello\n$/);
  expect(await run("usb stop; usb part")).toBe("stopping USB..\nUSB is stopped. Please issue 'usb start' first.\n");
});

test("blocks are copied by disk and by partition", async () => {
  const { run } = withDisk(image);
  expect(await run("virtio read 0 2000 1; read virtio 0:1 1000 0 1; cmp.b 0 1000 200")).toBe(
    "\nvirtio read: device 0 block # 8192, count 1 ... 1 blocks read: OK\nTotal of 512 byte(s) were the same\n",
  );
  expect(await run("write virtio 0:1 0 10000 1; echo $?")).toBe("write out of range\n1\n");
});
