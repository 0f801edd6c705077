import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, Random } from "@dryboot/bytes";
import { PowerCut } from "@dryboot/register-bus";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { describeWith, fuzz, scratchFolder, sh } from "#testing";
import { withDisk } from "../../../test/rig.ts";

const noise = new Random(1).bytes(300_000);

/** The options of mke2fs. U-Boot writes only to those with no checksums. */
const WRITABLE = {
  ext2: "-t ext2",
  "ext2-revision-0": "-t ext2 -r 0",
  ext3: "-t ext3",
  "ext4-64bit": "-t ext4 -O 64bit,^metadata_csum",
  "ext4-4k": "-t ext4 -b 4096 -O ^64bit,^metadata_csum",
  "ext4-small-groups": "-t ext4 -g 256 -N 400 -O ^metadata_csum,uninit_bg,^resize_inode",
};
const KINDS = { ...WRITABLE, ext4: "-t ext4", "ext4-seeded": "-t ext4 -O metadata_csum_seed" };

const TREE = `
mkdir -p tree/boot tree/many; cd tree; cp ../noise boot/Image-6.1; echo text > boot/note; ln boot/note twin
ln -s Image-6.1 boot/Image; ln -s /boot absolute; ln -s loop loop; ln -s /dev/gone dead
ln -s boot/./././././././././././././././././././././././././././././note long
for i in $(seq 100 199); do echo $i > many/a-name-long-enough-to-fill-blocks-$i; done
for i in $(seq 1 12); do dd if=../noise of=holes bs=4k count=1 seek=$((i * i)) conv=notrunc status=none; done`;

describeWith(["mke2fs", "e2fsck", "debugfs"], "ext2, ext3 and ext4", () => {
  const folder = scratchFolder();
  const imageOf = (kind: string) => join(folder, `${kind}.img`);

  beforeAll(() => {
    writeFileSync(join(folder, "noise"), noise);
    sh(TREE, folder);
    // With -D, e2fsck hashes the large directory.
    for (const [kind, options] of Object.entries(KINDS))
      sh(`mke2fs -q ${options} -d tree ${kind}.img 8M; e2fsck -fyD ${kind}.img || [ $? = 1 ]`, folder);
  });

  /** Runs e2fsck, which must find nothing, and returns the CRC of the files as debugfs reads them. */
  function check(disk: ReturnType<typeof withDisk>, paths: readonly string[] = []) {
    disk.saveAs(join(folder, "out.img"));
    const reads = paths.map((path) => `debugfs -R 'cat ${path}' out.img`);
    return crc32(Buffer.from(sh(["e2fsck -fn out.img >&2", ...reads].join(";"), folder), "latin1"));
  }

  test("the samples have a hashed directory, and an extent tree with an index", () => {
    expect(sh("debugfs -R 'htree many' ext4.img", folder)).toContain("Root node dump");
    expect(sh("debugfs -R 'stat holes' ext4.img", folder)).toContain("(ETB0)");
  });

  test.each(Object.keys(KINDS))("%s is read: large files, holes, links and a large directory", async (kind) => {
    const disk = withDisk(imageOf(kind));
    expect(crc32(await disk.load("/absolute/Image"))).toBe(crc32(noise));
    expect(crc32(await disk.load("holes"))).toBe(crc32(readFileSync(join(folder, "tree/holes"))));
    expect(await disk.run("cat virtio 0 long; cat virtio 0 many/a-name-long-enough-to-fill-blocks-177")).toBe(
      "text\n177\n",
    );
    expect(await disk.run("ls virtio 0 many")).toContain("100 file(s), 2 dir(s)");
    expect(await disk.load("loop")).toBeUndefined();
  });

  test("a name that differs in case, or a dead link, is pointed out", async () => {
    const disk = withDisk(imageOf("ext4"));
    await disk.run("load virtio 0 0 /boot/image\nload virtio 0 0 /dead");
    expect(disk.session.findings.map(({ message }) => message)).toEqual([
      'virtio 0:0 has no "/boot/image", but it has "/boot/Image"',
      "virtio 0:0 /dead is a link that leads to no file on that partition",
    ]);
  });

  test("a feature that U-Boot misreads, or a journal that it ignores, is pointed out", async () => {
    sh("mke2fs -q -t ext4 -O inline_data -d tree odd.img 8M; debugfs -w -R 'feature needs_recovery' odd.img", folder);
    const disk = withDisk(imageOf("odd"));
    expect(await disk.run("fstype virtio 0")).toBe("fs uses incompatible features: 00008000, ignoring\next4\n");
    expect(disk.found()).toEqual(["ext-feature-unsupported", "ext-journal-pending"]);
  });

  test("a file that claims gigabytes is neither loaded nor shown", async () => {
    sh("cp ext2.img huge.img; debugfs -w -R 'sif holes size 0xf0000000' huge.img", folder);
    expect(await withDisk(imageOf("huge")).run("load virtio 0 0 holes; cat virtio 0 holes")).toMatch(
      /would overwrite reserved memory.*File is too large/s,
    );
  });

  const changes = fc.array(
    fc.tuple(
      fc.constantFrom("/new", "/boot/Image-6.1", "/holes", "/twin", "/boot/other"),
      fc.oneof(fc.nat(2000), fc.nat(noise.length)),
    ),
    { minLength: 4, maxLength: 8 },
  );
  const crcOf = (files: Map<string, number>) =>
    [...files.values()].reduce((crc, size) => crc32(noise.subarray(0, size), crc), 0);

  test.each(Object.keys(WRITABLE))("%s passes e2fsck after random ext4writes", async (kind) => {
    const property = fc.asyncProperty(changes, async (writes) => {
      const disk = withDisk(imageOf(kind));
      disk.hold(noise);
      for (const [path, size] of writes)
        expect(await disk.run(`ext4write virtio 0 0 ${path} ${size.toString(16)}`)).toContain(`${size} bytes written`);
      const files = new Map(writes);
      expect(check(disk, [...files.keys()])).toBe(crcOf(files));
    });
    await fc.assert(property, { numRuns: 2 });
  });

  test.each(Object.keys(KINDS))("%s passes e2fsck after the changes that stand for Linux's", (kind) => {
    const property = fc.property(changes, (writes) => {
      const disk = withDisk(imageOf(kind));
      const volume = disk.disks.volume("virtio", "0", { asLinux: true });
      const all = [...writes, ["/made/on/the/way", 5], ["/many/more", 7], ["/long", 9]] as const;
      for (const [path, size] of all) expect(volume.write(path, noise.subarray(0, size))).toBe(true);
      expect(volume.remove("/many/a-name-long-enough-to-fill-blocks-100")).toBe(true);
      const files = new Map(all);
      expect(check(disk, [...files.keys()])).toBe(crcOf(files));
    });
    fc.assert(property, { numRuns: 1 });
  });

  describe("ext4write", () => {
    test.each([
      ["2026.07", "Unsupported RO compat features found 00000400, not writing."],
      ["2023.01", "Unsupported feature metadata_csum found, not writing."],
    ])("of U-Boot %s refuses ext4 as mke2fs makes it by default", async (version, message) => {
      const disk = withDisk(imageOf("ext4"), version);
      expect(await disk.run("save virtio 0 0 /x 10; echo $?")).toContain(
        `${message}\n** Error ext4fs_write() **\n** Unable to write file /x **\n1\n`,
      );
      expect(disk.found()).toContain("ext-feature-unsupported");
      expect(check(disk)).toBe(0);
    });

    test("over a link leaves an inode that is still a link, as U-Boot's does, which a finding says", async () => {
      const disk = withDisk(imageOf("ext3"));
      expect(await disk.run("ext4write virtio 0 0 /boot/Image 10")).toContain("16 bytes written");
      expect(disk.found()).toContain("ext-link-overwritten");
      expect(await disk.load("/boot/Image")).toHaveLength(16);
      expect(await disk.run("ls virtio 0 /boot")).toContain("<SYM>   Image\n");
    });

    test("refuses a hashed directory", async () => {
      expect(await withDisk(imageOf("ext3")).run("ext4write virtio 0 0 /many/x 1")).toContain("hash tree directory\n");
    });

    test("has deleted the old file by the time it finds no room for the new one", async () => {
      const disk = withDisk(imageOf("ext3"));
      expect(await disk.run("ext4write virtio 0 0 /holes 900000")).toContain("Not enough space on partition !!!\n");
      expect(await disk.load("holes")).toBeUndefined();
      expect(check(disk)).toBe(0);
    });

    test("grows a directory, and `ln` makes short and long links", async () => {
      const disk = withDisk(imageOf("ext2"));
      disk.hold(noise);
      for (let i = 0; i < 12; i++) await disk.run(`ext4write virtio 0 0 /boot/${"x".repeat(200)}${i} 1`);
      await disk.run(`ln virtio 0 boot/note /short; ln virtio 0 boot/${"x".repeat(200)}11 /far`);
      expect([(await disk.load("short"))?.length, (await disk.load("far"))?.length]).toEqual([5, 1]);
      expect(check(disk)).toBe(0);
    });

    test("that is cut anywhere leaves a journal by which the next one recovers", async () => {
      for (let cut = 0, finished = false; !finished; cut += 5) {
        const first = withDisk(imageOf("ext3"));
        let count = 0;
        first.storage.watcher = { operate: () => (count++ === cut ? { when: "before" } : undefined) };
        finished = await first.run("ext4write virtio 0 0 /new 400").then(
          () => count <= cut,
          (error) => (error instanceof PowerCut ? false : Promise.reject(error)),
        );
        const second = withDisk(first.storage.fork());
        expect(await second.run("ext4write virtio 0 0 /next 400")).toContain("1024 bytes written");
        expect(check(second)).toBe(0);
      }
    });
  });

  test("fuzz: reading and writing a damaged one always ends", async () => {
    sh(
      "cp -a tree small; cd small; rm many/*-1[1-9]*; truncate -s 0 boot/Image-6.1; truncate -s 300k boot/Image-6.1",
      folder,
    );
    const samples = ["-t ext2", "-t ext4 -O ^has_journal", "-t ext4 -J size=1 -O ^metadata_csum"].map((options, i) => {
      sh(`mke2fs -q -N 40 -E root_owner=0:0 ${options} -d small small${i}.img 2200k`, folder);
      return readFileSync(imageOf(`small${i}`));
    });
    const read = async (image: Uint8Array) => {
      const { run, session, disks } = withDisk(image);
      await run(`ls virtio 0; ls virtio 0 many; load virtio 0 0 absolute/Image 100000; load virtio 0 0 holes 100000
        load virtio 0 0 long 100; ext4write virtio 0 0 /holes 4000; ext4write virtio 0 0 /many/new 10`);
      expect(session.ending?.outcome).toBe("prompt");
      disks.volume("virtio", "0", { asLinux: true })?.write("/boot/made/x", new Uint8Array(10));
    };
    await fuzz(samples, read, { runs: 100 });
  });
});
