import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { concatBytes, crc32, Random } from "@dryboot/bytes";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { describeWith, fuzz, scratchFolder, sh } from "#testing";
import { withDisk } from "../../../test/rig.ts";

const noise = new Random(1).bytes(70_000);
const KILOBYTES = { 12: 360, 16: 2200, 32: 34_000 };

describeWith(["mkfs.fat", "fsck.fat", "mcopy"], "FAT", () => {
  const folder = scratchFolder();
  const imageOf = (bits: number) => join(folder, `fat${bits}.img`);

  beforeAll(() => {
    writeFileSync(join(folder, "noise"), noise);
    sh("mkdir -p tree/dir; for i in $(seq 10 50); do echo $i > 'tree/dir/A long name, number '$i; done", folder);
    for (const [bits, size] of Object.entries(KILOBYTES)) {
      // Deleting a file between two others leaves a gap, so the next one is in pieces.
      const image = `-i fat${bits}.img`;
      sh(
        `mkfs.fat --invariant -C -F ${bits} -s 1 -n BOOT fat${bits}.img ${size}; head -c 3000 noise > gap
        mcopy ${image} gap ::; mcopy -s ${image} tree/dir ::; mdel ${image} ::gap; mcopy ${image} noise ::Image`,
        folder,
      );
    }
  });

  /** Runs fsck, which must find nothing, and then mtools. */
  function check(disk: ReturnType<typeof withDisk>, then = "") {
    disk.saveAs(join(folder, "out.img"));
    return sh(`fsck.fat -n out.img >&2; ${then}`, folder);
  }

  describe.each([12, 16, 32])("FAT%d", (bits) => {
    test("is read as mtools wrote it", async () => {
      const disk = withDisk(imageOf(bits));
      expect(crc32(await disk.load("/IMAGE"))).toBe(crc32(noise));
      expect(await disk.run("cat virtio 0 'dir/a LONG name, number 50'")).toBe("50\n");
      expect(await disk.run("fatls virtio 0 dir")).toContain("3   A long name, number 50\n");
      expect(await disk.run("fatinfo virtio 0")).toContain(`Filesystem: FAT${bits} "BOOT       "`);
      expect(await disk.run("fsuuid virtio 0")).toBe("1234-ABCD\n");
    });

    test("passes fsck after random changes, and mtools reads the files back", async () => {
      const name = fc.constantFrom("a.txt", "UPPER.BIN", "noext", "dir/Long enough for three slots.bin", "new/x y");
      const step = fc.tuple(fc.constantFrom("write", "write", "append", "rm", "mv"), name, name, fc.nat(9000));
      const property = fc.asyncProperty(fc.array(step, { minLength: 15, maxLength: 25 }), async (steps) => {
        const [disk, files] = [withDisk(imageOf(bits)), new Map<string, Uint8Array>()];
        disk.hold(noise);
        await disk.run("fatmkdir virtio 0 new");
        for (const [verb, path, other, size] of steps) {
          const [old, data] = [files.get(path), noise.subarray(size, 2 * size + 1)];
          const write = `fatwrite virtio 0 ${size.toString(16)} "${path}" ${data.length.toString(16)}`;
          if (verb === "write" || !old) {
            await disk.run(write);
            files.set(path, data);
          } else if (verb === "append") {
            await disk.run(`${write} ffffffffffffffff`);
            files.set(path, concatBytes([old, data]));
          } else {
            await disk.run(verb === "rm" ? `fatrm virtio 0 "${path}"` : `mv virtio 0 "${path}" "${other}"`);
            files.delete(path);
            if (verb === "mv") files.set(other, old);
          }
          expect(disk.session.ending?.status).toBe(0);
        }
        const printed = check(disk, [...files.keys()].map((path) => `mtype -i out.img "::${path}"`).join(";"));
        expect(crc32(Buffer.from(printed, "latin1"))).toBe(crc32(concatBytes([...files.values()])));
      });
      await fc.assert(property, { numRuns: bits === 32 ? 2 : 5, endOnFailure: true });
    });
  });

  test("a file that does not fit is refused, and the file system stays sound", async () => {
    const disk = withDisk(imageOf(12));
    expect(await disk.run("fatwrite virtio 0 0 big 80000")).toBe(
      "Error: no space left: 524288\nError: writing contents\n** Unable to write file big **\n",
    );
    expect(check(disk, "mdir -b -i out.img")).not.toContain("big");
  });

  test("a directory must be empty to go", async () => {
    const disk = withDisk(imageOf(12));
    expect(await disk.run("fatrm virtio 0 dir")).toBe("Error: directory is not empty: 43\n");
    expect(await disk.run("fatmkdir virtio 0 x; fatrm virtio 0 x; echo $?")).toBe("0\n");
    expect(check(disk, "mdir -b -i out.img")).toBe("::/dir/\n::/Image\n");
  });

  test("a broken chain fails the load, and is named", async () => {
    const image = readFileSync(imageOf(16));
    const table = 512 * image.readUint16LE(14);
    const disk = withDisk(image.fill(0, table + 200, table + 202));
    expect(await disk.run("load virtio 0 0 Image")).toBe("Invalid FAT entry\nFailed to load 'Image'\n");
    expect(disk.found()).toEqual(["file-system-damaged"]);
  });

  test("a file whose chain is a loop loads as the same bytes again, which a finding says, up to a limit", async () => {
    const image = readFileSync(imageOf(16));
    const [table, slot] = [512 * image.readUint16LE(14), image.indexOf("IMAGE      ")];
    image.writeUint16LE(image.readUint16LE(slot + 26), table + 2 * image.readUint16LE(slot + 26));
    const disk = withDisk(image);
    expect((await disk.load("Image"))?.subarray(5120, 5632)).toEqual(noise.subarray(0, 512));
    expect(disk.found()).toEqual(["file-system-damaged"]);
    image.writeUint32LE(100 << 20, slot + 28);
    expect(await withDisk(image).run("load virtio 0 0 Image 0 6000000")).toContain("Failed to load 'Image'");
  });

  test("a directory whose chain is a loop ends", async () => {
    const image = readFileSync(imageOf(16));
    const [table, cluster] = [512 * image.readUint16LE(14), image.readUint16LE(image.indexOf("DIR        ") + 26)];
    image.writeUint16LE(cluster, table + 2 * cluster);
    const disk = withDisk(image);
    expect(await disk.load("dir/missing")).toBeUndefined();
    expect(disk.found()).toEqual(["file-system-damaged"]);
  });

  test("fuzz: reading and writing a damaged one always ends", async () => {
    const samples = [12, 16, 32].map((bits) => {
      const image = readFileSync(imageOf(bits)).subarray(0, 700_000);
      // Edits then fall on the structures, and not on the file's bytes.
      for (let at = 0; at < noise.length; at += 512) {
        const piece = noise.subarray(at, at + 512);
        const start = image.indexOf(piece);
        image.fill(0, start, start + piece.length);
      }
      return image;
    });
    await fuzz(samples, async (image) => {
      const { run, session } = withDisk(image);
      await run(`fatinfo virtio 0; ls virtio 0; load virtio 0 0 Image; load virtio 0 0 dir/x; fatwrite virtio 0 0 Image 20000
        fatwrite virtio 0 0 dir/new 900; fatmkdir virtio 0 d; mv virtio 0 dir d; fatrm virtio 0 Image`);
      expect(session.ending?.outcome).toBe("prompt");
    });
  });
});
