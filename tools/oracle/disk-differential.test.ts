import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import { DISK_CASES, linesOf } from "./disk-cases.ts";
import { compareDisk, qemuPeer, sandboxPeer } from "./disk-differential.ts";
import { diskImageTools, makeDiskImages } from "./disk-images.ts";
import { qemuNeeds } from "./qemu.ts";

// UBOOT_SANDBOX names a sandbox build of U-Boot 2026.07. With it, every case runs on every disk, in both versions.
const sandbox = process.env.UBOOT_SANDBOX;

/**
 * On FAT two differences are meant. dryboot keeps FAT32's count of free clusters, in sector 1, which U-Boot leaves
 * stale. And the sandbox, which has a clock, dates a directory when it changes.
 */
function differingSectors(disk: string, ours: Uint8Array, theirs: Uint8Array): number[] {
  const meant = (at: number) => (disk === "fat32" && at >> 9 === 1) || (disk.startsWith("fat") && (at - 22) % 32 < 4);
  const sectors: number[] = [];
  for (let start = 0; start < theirs.length; start += 512) {
    const [one, other] = [ours.subarray(start, start + 512), theirs.subarray(start, start + 512)];
    if (Buffer.compare(one, other) && one.some((byte, i) => byte !== other[i] && !meant(start + i)))
      sectors.push(start / 512);
  }
  return sectors;
}

describeWith([...qemuNeeds(), ...diskImageTools], "disks beside real U-Boot", () => {
  const folder = scratchFolder();
  beforeAll(() => makeDiskImages(folder));

  for (const peer of sandbox ? [qemuPeer, sandboxPeer(sandbox)] : [qemuPeer]) {
    for (const [name, each] of Object.entries(DISK_CASES)) {
      if (each.sandboxOnly && peer === qemuPeer) continue;
      test.each(sandbox ? each.disks : (each.quick ?? each.disks))(`${peer.version}: ${name}, on %s`, async (disk) => {
        const { real, dryboot } = await compareDisk(peer, join(folder, `${disk}.img`), linesOf(each));
        expect(dryboot.console).toBe(real.console);
        if (each.otherBytes) {
          writeFileSync(join(folder, "written.img"), dryboot.disk);
          sh("e2fsck -fn written.img", folder);
        } else {
          expect(differingSectors(disk, dryboot.disk, real.disk)).toEqual([]);
        }
      });
    }
  }
});
