import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { lintRules } from "@dryboot/boot-check";
import { encodeScriptImage } from "@dryboot/boot-image";
import { decodeUtf8, readAt } from "@dryboot/bytes";
import { makeDiskImage } from "@dryboot/disk-fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { describeWith, scratchFolder } from "#testing";
import { qemuNeeds, RealUboot } from "./qemu.ts";

describeWith(qemuNeeds(), "each lint rule's example, on real U-Boot", () => {
  const disk = join(scratchFolder(), "disk.img");
  let uboot;
  beforeAll(() => {
    const scripts = lintRules.map(({ code, example }) => [code, encodeScriptImage(`${example}\n`)]);
    const files = { initrd: "an initrd", Image: "abc", ...Object.fromEntries(scripts) };
    writeFileSync(disk, readAt(makeDiskImage({ partitions: [{ files, size: 4 << 20 }] })));
  });
  afterAll(() => uboot?.stop());

  test.each(lintRules.map((rule) => [rule.code, rule]))("%s", async (code, { prints }) => {
    uboot?.stop();
    uboot = await RealUboot.start({ disks: [disk] });
    await uboot.type(`load virtio 0 $scriptaddr ${code}`);
    // After a syntax error, real U-Boot may never come back to its prompt.
    const printed = await uboot.type("source $scriptaddr", /\n=> $|syntax error\n/);
    expect(decodeUtf8(printed)).toContain(`\n${prints}\n`);
  });
});
