// Builds three Debian arm64 disks from Debian's packages, and boots each on real U-Boot under QEMU and on dryboot.
// Usage: npm run debian-boot -- FOLDER. It needs a Debian host, and downloads about 70 MB the first time.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { compareBoot } from "./boot-differential.ts";

const TREE = "allwinner/sun50i-a64-pine64-plus.dtb";

const DOWNLOAD = `
mkdir -p apt/{lists/partial,cache/archives/partial,debs} && : >apt/status
options=(-o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)"
  -o Dir::State::Lists="$PWD/apt/lists" -o Dir::Cache="$PWD/apt/cache" -o Dir::State::status="$PWD/apt/status")
apt-get "\${options[@]}" -qq update
kernel=$(apt-cache "\${options[@]}" depends linux-image-arm64 | sed -n 's/.*Depends: //p')
(cd apt/debs && apt-get "\${options[@]}" -qq download "$kernel" flash-kernel busybox-static)
for deb in apt/debs/*.deb; do dpkg -x "$deb" unpacking; done
mv unpacking packages
`;

/** Lays out /boot as flash-kernel, u-boot-menu and a FIT's maker would, each on a GPT disk with one ext4 partition. */
const BUILD = `
version=$(basename packages/lib/modules/*)
cp packages/boot/vmlinuz-$version vmlinuz
cp packages/usr/lib/linux-image-$version/${TREE} board.dtb
(cd packages && find bin/busybox lib/modules/*/kernel/{fs,drivers/mmc} | cpio -o -H newc --quiet | gzip -1n) >initrd.img

fresh() {
  rm -rf root && mkdir -p root/boot/{extlinux,dtbs/$version/$(dirname ${TREE})}
  cp vmlinuz root/boot/vmlinuz-$version && cp initrd.img root/boot/initrd.img-$version
  cp board.dtb root/boot/dtbs/$version/${TREE} && ln -s dtbs/$version/${TREE} root/boot/dtb-$version
}
disk() {
  rm -f $1 && truncate -s 256M $1
  printf 'label: gpt\\nstart=2048,size=409600,type=L,name=root,attrs=LegacyBIOSBootable\\n' | sfdisk -q $1
  mke2fs -q -t ext4 -b 4096 -E offset=1048576 -d root $1 200M
}

fresh
sed -e "s/@@KERNEL_VERSION@@/$version/; s/@@BOOT_CMD@@/booti/; s/@@LINUX_KERNEL_CMDLINE@@/quiet/" \\
  -e 's,@@LINUX_KERNEL_CMDLINE_DEFAULTS@@,root=/dev/vda1,; s/@@.*@@//' \\
  packages/etc/flash-kernel/bootscript/bootscr.uboot-generic >boot.cmd
mkimage -A arm -T script -C none -n "boot script" -d boot.cmd root/boot/boot.scr >/dev/null
disk flash-kernel.img

fresh
cat >root/boot/extlinux/extlinux.conf <<END
default l0
menu title U-Boot menu
prompt 0
timeout 10

label l0
	menu label Debian GNU/Linux $version
	linux /boot/vmlinuz-$version
	initrd /boot/initrd.img-$version
	fdt /boot/dtb-$version
	append root=/dev/vda1 ro quiet
END
disk extlinux.img

fresh
gzip -6n <vmlinuz >vmlinuz.gz
common='arch = "arm64"; os = "linux"; hash { algo = "sha256"; };'
cat >image.its <<END
/dts-v1/;
/ {
  description = "Debian $version";
  images {
    kernel { data = /incbin/("vmlinuz.gz"); type = "kernel"; compression = "gzip"; load = <0x40400000>; entry = <0x40400000>; $common };
    initrd { data = /incbin/("initrd.img"); type = "ramdisk"; compression = "none"; $common };
    tree { data = /incbin/("board.dtb"); type = "flat_dt"; compression = "none"; $common };
  };
  configurations { default = "debian"; debian { compatible = "linux,dummy-virt"; kernel = "kernel"; ramdisk = "initrd"; fdt = "tree"; }; };
};
END
mkimage -f image.its image.itb >/dev/null
cp image.itb root/boot/
cat >fit.cmd <<'END'
setenv bootargs "root=/dev/vda1 ro from=\${devtype}\${devnum}"
load \${devtype} \${devnum}:\${distro_bootpart} \${ramdisk_addr_r} \${prefix}image.itb && bootm \${ramdisk_addr_r}
END
mkimage -A arm -T script -C none -d fit.cmd root/boot/boot.scr >/dev/null
disk fit.img
rm -r root
`;

const [place] = process.argv.slice(2);
if (!place) throw new Error("Usage: npm run debian-boot -- FOLDER");
const folder = resolve(place);
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
const bash = (script: string) =>
  execFileSync("bash", ["-euo", "pipefail", "-c", script], { cwd: folder, env, stdio: "inherit" });
const sha256 = (name: string) =>
  createHash("sha256")
    .update(readFileSync(join(folder, name)))
    .digest("hex");

mkdirSync(folder, { recursive: true });
if (!existsSync(join(folder, "packages"))) bash(DOWNLOAD);
if (!existsSync(join(folder, "fit.img"))) bash(BUILD);

for (const name of ["flash-kernel", "extlinux", "fit"]) {
  const disk = join(folder, `${name}.img`);
  const scan = "devtype=virtio; devnum=0; run scan_dev_for_boot_part";
  const { real, dryboot, handoff } = await compareBoot({ disk, lines: [scan] });
  // With no room for the initrd, a real boot stops short of the kernel and can be asked for its command line.
  const stopped = await compareBoot({
    disk,
    lines: ["setenv boot_prefixes /boot/; setenv initrd_high 1", scan, "printenv bootargs"],
  });
  const checks = {
    console: real === dryboot && real.includes("Starting kernel"),
    bootargs: stopped.real.endsWith(`\nbootargs=${handoff?.bootargs}\n`),
    kernel: handoff?.kernel.sha256 === sha256("vmlinuz"),
    initrd: handoff?.initrd?.sha256 === sha256("initrd.img"),
    tree: handoff?.fdt?.originalSha256 === sha256("board.dtb"),
  };
  const verdicts = Object.entries(checks).map(([what, same]) => `${what} ${same ? "same" : "DIFFERS"}`);
  console.log(`${name}.img: ${verdicts.join(", ")}`);
  if (Object.values(checks).every(Boolean)) continue;
  console.log(`--- U-Boot\n${real}\n--- dryboot\n${dryboot}`);
  process.exitCode = 1;
}
