import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { concatBytes, Random } from "@dryboot/bytes";
import { beforeAll, expect, test } from "vitest";
import { describeWith, fuzz, scratchFolder, sh } from "#testing";
import { withDisk } from "../../../test/rig.ts";

describeWith(["mksquashfs"], "SquashFS made by mksquashfs", () => {
  const folder = scratchFolder();
  // Blocks that do not compress, a hole, blocks that do, and an end that fills no block.
  const kernel = concatBytes([new Random(1).bytes(8192), new Uint8Array(8192), Buffer.from("kernel ".repeat(3000))]);
  const made = (options: string) => {
    sh(`mksquashfs root image -noappend -quiet -no-progress -b 4096 ${options}`, folder);
    return readFileSync(join(folder, "image"));
  };

  beforeAll(() => {
    mkdirSync(join(folder, "root/dir/empty"), { recursive: true });
    writeFileSync(join(folder, "root/Image"), kernel);
    sh("cd root; echo hello >dir/note; ln -s ../Image dir/up; ln -s /dir link; ln -s loop loop", folder);
    sh("cd root; mkdir many; for i in {100..700}; do echo $i >many/a-rather-long-name-$i; done", folder);
  });

  test.each([
    "-comp gzip",
    "-comp lzo",
    "-comp lz4",
    "-comp zstd",
    "-always-use-fragments",
    "-no-fragments",
    "-noI -noD -noF",
  ])("%s", async (options) => {
    const { load } = withDisk(made(options));
    expect(await load("Image")).toEqual(kernel);
    expect(await load("link/up")).toEqual(kernel);
    expect(await load("many/a-rather-long-name-700")).toEqual(new TextEncoder().encode("700\n"));
  });

  test("listings and refusals read as U-Boot's", async () => {
    const { run } = withDisk(made(""));
    expect(await run("fstype virtio 0; sqfsls virtio 0 dir")).toBe(
      "squashfs\n            empty/\n        6   note\n    <SYM>   up\n\n2 file(s), 1 dir(s)\n\n",
    );
    for (const [line, printed] of [
      ["ls virtio 0 dir/empty", "Empty directory.\n"],
      ["size virtio 0 gone", "File not found.\n"],
      ["size virtio 0 ./Image", "** Cannot find directory. **\n"],
      ["size virtio 0 dir", "Unable to recover entry's size.\n"],
      ["size virtio 0 loop", ""],
      ["test -e virtio 0 gone", ""],
      ["save virtio 0 0 new 1", "** Unable to write file new **\n"],
    ]) {
      expect(await run(`${line}; echo $?`)).toBe(`${printed}1\n`);
    }
    expect(await withDisk(made("-comp xz")).run("ls virtio 0")).toBe("Error: unknown compression type.\n");
  });

  test("fuzz: a damaged image fails a command, and no more", () =>
    fuzz(
      ["-noI -noD -noF -e many", "-comp lzo -e many"].map(made),
      (bytes) =>
        withDisk(bytes).run("ls virtio 0; ls virtio 0 link; load virtio 0 0 link/up; load virtio 0 0 dir/note"),
      { runs: 100, refusals: [] },
    ));
});
