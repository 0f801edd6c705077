import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, hex, Random } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { describeWith, dryboot, scratchFolder, sh } from "#testing";

describeWith(["gzip", "xz", "zstd", "bzip2"], "compressed images", () => {
  const cwd = scratchFolder();
  const random = new Random(1);
  const image = Buffer.concat([
    random.bytes(150_000),
    Buffer.alloc(0x100000 - 200_000),
    random.bytes(50_000),
    Buffer.alloc(0x100000),
  ]);
  writeFileSync(join(cwd, "card.img"), image);
  const checksum = (medium: string, input?: Buffer) =>
    dryboot(["run", "--mmc", medium, "-c", "mmc read 40000000 0 1000; crc32 40000000 200000"], { cwd, input });
  const whole = `==> ${hex(crc32(image), 8)}\n`;

  test.each([
    ["a.gz", "gzip"],
    ["a.xz", "xz -1 -T2 --block-size=500000"],
    ["a.zst", "zstd"],
  ])("%s reads as the image, even in two streams, and damage is refused", (name, packer) => {
    sh(`(head -c 100001 card.img | ${packer}; tail -c +100002 card.img | ${packer}) >${name}`, cwd);
    expect(checksum(name).stdout).toContain(whole);

    const packed = readFileSync(join(cwd, name));
    const flipped = Buffer.from(packed);
    flipped[120_000] ^= 1;
    for (const damaged of [packed.subarray(0, -9), flipped]) {
      writeFileSync(join(cwd, `bad-${name}`), damaged);
      const { status, stderr } = checksum(`bad-${name}`);
      expect(stderr).toMatch(new RegExp(`^dryboot: bad-${name}: \\w+: .*(damaged|cut short).*\n$`));
      expect(status).toBe(2);
    }
  });

  test("standard input is unpacked too", () => {
    sh("gzip -k card.img", cwd);
    expect(checksum("-", readFileSync(join(cwd, "card.img.gz"))).stdout).toContain(whole);
  });

  test("compressed bytes under another name stay as they are, with a word of warning", () => {
    sh("gzip <card.img >raw.bin", cwd);
    const { stdout, stderr } = dryboot(["run", "--mmc", "raw.bin", "-c", "mmc read 40000000 0 1; md.b 40000000 2"], {
      cwd,
    });
    expect(stdout).toContain("40000000: 1f 8b");
    expect(stderr).toContain("raw.bin begins like gzip data");
  });

  test("another format is refused by name", () => {
    sh("bzip2 -k card.img", cwd);
    expect(checksum("card.img.bz2")).toMatchObject({ status: 2, stderr: expect.stringContaining("unpack it first") });
  });
});
