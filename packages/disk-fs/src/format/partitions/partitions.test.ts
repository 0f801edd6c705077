import { readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, readAt, sourceOf } from "@dryboot/bytes";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { describeWith, fuzz, scratchFolder, sh } from "#testing";
import { withDisk } from "../../../test/rig.ts";

const MIB = 1 << 20;
const blank = (size: number) => ({ size, readInto: (_: number, target: Uint8Array) => void target.fill(0) });
const spansOf = (disk: ReturnType<typeof withDisk>) =>
  disk.disks
    .openDevice("virtio", "0")
    .partitions()
    .map(({ number, start, sectors }) => [number, start, sectors]);

/** Makes the primary GPT's checksums right again, so that damage gets past them. */
function reseal(image: Buffer): Buffer {
  if (image.length < 1024) return image;
  image.writeUint32LE(crc32(image.subarray(1024, 1024 + image.readUint32LE(592) * image.readUint32LE(596))), 600);
  image.writeUint32LE(crc32(image.fill(0, 528, 532).subarray(512, 604)), 528);
  return image;
}

describeWith(["sfdisk", "sgdisk"], "partition tables", () => {
  const folder = scratchFolder();
  const [mbr, gpt, out] = ["mbr.img", "gpt.img", "out.img"].map((name) => join(folder, name));

  beforeAll(() => {
    const sfdisk = "sfdisk -q --no-reread --no-tell-kernel";
    sh(
      `truncate -s 256K mbr.img gpt.img
      printf 'label-id: 0xcafe\n8,8,e,*\n16,400,5\n24,8,83\n40,16,82\n64,8,83' | ${sfdisk} mbr.img
      printf 'label: gpt\n1: start=40,size=8,name=boot,type=U\n3: start=48,size=16,name=root,attrs=GUID:60' | ${sfdisk} gpt.img`,
      folder,
    );
  });

  function sfdiskSees(disk: ReturnType<typeof withDisk>) {
    disk.saveAs(out);
    const { partitions } = JSON.parse(sh("sfdisk -J out.img", folder)).partitiontable;
    return partitions.map(({ node, start, size }) => [Number(/\d+$/.exec(node)), start, size]);
  }

  describe("MBR", () => {
    test("logical partitions are numbered from 5", async () => {
      const disk = withDisk(mbr);
      expect(spansOf(disk)).toEqual(sfdiskSees(disk));
      expect(await disk.run("part list virtio 0 all; echo $all; part uuid virtio 0:7")).toBe(
        "1 2 5 6 7\n0000cafe-07\n",
      );
    });

    test("what `mbr write` lays out is what sfdisk sees", async () => {
      const property = fc.asyncProperty(
        fc.array(fc.integer({ min: 1, max: 1000 }), { minLength: 1, maxLength: 7 }),
        async (sizes) => {
          const clauses = sizes.map((size) => `size=${size}K,id=0x83`);
          if (clauses.length > 3) clauses.splice(3, 0, "size=-,id=5");
          const disk = withDisk(blank(14 * MIB));
          expect(
            await disk.run(`setenv mbr_parts "${clauses.join(";")}"; mbr write virtio 0; mbr verify virtio 0`),
          ).toBe("MBR: write success!\nMBR: verify success!\n");
          expect(sfdiskSees(disk)).toEqual(spansOf(disk));
          expect(sh("sfdisk -V out.img", folder)).toContain("No errors detected");
        },
      );
      await fc.assert(property, { numRuns: 8 });
    });

    test("three logical partitions share what the primary ones leave", async () => {
      const disk = withDisk(blank(8192 * MIB));
      const layout = `name=boot,start=4M,size=128M,bootable,id=0x0e;name=rootfs,size=3072M,id=0x83;\
name=system-data,size=512M,id=0x83;name=[ext],size=-,id=0x05;name=user,size=-,id=0x83;\
name=modules,size=100M,id=0x83;name=ramdisk,size=8M,id=0x83`;
      const script = "mbr verify virtio 0; echo $?; mbr write virtio 0; echo $?; mbr verify virtio 0; echo $?";
      expect((await disk.run(`setenv mbr_parts '${layout}'; ${script}`)).match(/^\d$/gm)).toEqual(["1", "0", "0"]);
      expect(spansOf(disk).map(([, , sectors]) => sectors / 2048)).toEqual([128, 3072, 512, 4476, 4365, 100, 8]);
    });

    test("a chain that leads back to its start ends, and is named", async () => {
      const image = readFileSync(mbr);
      image.writeUint32LE(0, 16 * 512 + 446 + 16 + 8);
      const disk = withDisk(image);
      expect(await disk.run("part list virtio 0")).toContain("** Nested DOS partitions detected, stopping **\n");
      expect(disk.found()).toEqual(["partition-table-damaged"]);
    });
  });

  describe("GPT", () => {
    const verify = (disk: ReturnType<typeof withDisk>) => {
      disk.saveAs(out);
      return sh("sgdisk -v out.img 2>&1", folder);
    };
    const isSound = (report: string) => report.includes("No problems found") && !/corrupt|invalid/i.test(report);

    test("partitions keep their numbers, and are found by name", async () => {
      const disk = withDisk(gpt);
      expect(spansOf(disk)).toEqual(sfdiskSees(disk));
      expect(await disk.run("part number virtio 0 root; part list virtio 0 -bootable v; echo $v")).toBe("0x3\n1\n");
    });

    test("`gpt enumerate` and `gpt setenv` put the table in variables", async () => {
      const script = "gpt enumerate virtio 0; gpt setenv virtio 0 root; echo $gpt_partition_list $gpt_partition_addr";
      expect(await withDisk(gpt).run(script)).toBe("success!\nsuccess!\nboot root 30\n");
    });

    test("what `gpt write` and `gpt swap` leave passes sgdisk", async () => {
      const disk = withDisk(blank(8 * MIB));
      await disk.run('gpt write virtio 0 "name=a,start=1M,size=2M,type=linux;name=b,size=-"; gpt swap virtio 0 a b');
      expect(verify(disk)).toSatisfy(isSound);
      expect(sh("sgdisk -p out.img", folder)).toMatch(/1 +2048 +6143 .* 8300 +b\n +2 +6144 +16350 .* 0700 +a\n/);
    });

    test.each([
      ["header", 512],
      ["entries", 1024],
    ])("the backup stands in for a primary with damaged %s, and `gpt repair` mends it", async (_, offset) => {
      const disk = withDisk(readFileSync(gpt).fill(1, offset + 40, offset + 41));
      expect(verify(disk)).not.toSatisfy(isSound);
      expect(await disk.run("part start virtio 0 root")).toBe("30\n");
      expect(disk.found()).toEqual(["partition-table-damaged"]);
      expect(await disk.run("gpt repair virtio 0")).toBe("Repairing GPT: success!\n");
      expect(crc32(readAt(disk.storage))).toBe(crc32(readFileSync(gpt)));
    });

    test("`gpt rename` renumbers and loses attributes, which a finding says", async () => {
      const disk = withDisk(gpt);
      await disk.run("gpt rename virtio 0 1 esp");
      expect(disk.session.findings[0]?.message).toBe(
        "Rewriting the GPT of virtio 0 also renumbers its partitions, and clears their attributes",
      );
    });

    test("written over an MBR, it is not seen until U-Boot is told, which a finding says", async () => {
      const disk = withDisk(mbr);
      await disk.run("gpt write virtio 0 name=a,size=4K");
      expect(disk.found()).toEqual(["partition-table-stale"]);
      expect(await disk.run("part number virtio 0 a; echo $?")).toBe("1\n");
      expect(await disk.run("part set virtio 0 efi; part number virtio 0 a")).toMatch(/\n0x1\n$/);
    });

    test("a header that claims four billion entries is passed over", async () => {
      const disk = withDisk(reseal(readFileSync(gpt).fill(0xff, 592, 596)));
      expect(await disk.run("part start virtio 0 root")).toBe("30\n");
    });
  });

  test("an image that was cut short, or is still compressed, is named", async () => {
    const [short, packed] = [
      withDisk(readFileSync(mbr).subarray(0, 68 * 512)),
      withDisk(sourceOf(new Uint8Array(1024))),
    ];
    await short.run("ls virtio 0:7");
    expect(short.found()).toContain("partition-past-end");
    packed.storage.patch(0, Uint8Array.of(0x1f, 0x8b, 8));
    await packed.run("ls virtio 0:1");
    expect(packed.found()).toEqual(["disk-image-packed"]);
  });

  test("fuzz: commands on a damaged table always end", async () => {
    await fuzz([readFileSync(mbr), readFileSync(gpt)], async (bytes) => {
      const image = Buffer.from(bytes);
      const { run, session } = withDisk(image[450] === 0xee ? reseal(image) : image);
      await run(`part list virtio 0; ls virtio 0:auto; ls virtio 0:7; ls virtio 0#root; read virtio 0:3 0 1 1
        mbr verify virtio 0 size=4K,id=0xe; gpt verify virtio 0; gpt read virtio 0 v; gpt repair virtio 0; gpt swap virtio 0 boot root`);
      expect(session.ending?.outcome).toBe("prompt");
    });
  });
});
