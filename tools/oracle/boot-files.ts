import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { encodeKernelImage, encodeLegacyImage } from "@dryboot/boot-image";
import { fromByteString, hex, writeUint } from "@dryboot/bytes";
import { sh } from "../testing/index.ts";

export const bootFileTools = ["mkimage", "dtc", "gzip", "lz4", "lzop", "bzip2", "xz", "zstd", "sfdisk", "mke2fs"];

const TREES = `
dtc -q -@ -o board.dtb <<END
/dts-v1/;
/memreserve/ 0x41000000 0x1000;
/ {
  #address-cells = <2>; #size-cells = <2>; model = "Test board"; compatible = "test,board", "test,soc";
  aliases { serial0 = &uart; ethernet0 = &eth; };
  memory@40000000 { device_type = "memory"; reg = <0 0x40000000 0 0x1000000>; };
  soc {
    uart: serial@100 { reg = <0x100 8>; status = "disabled"; wide = <1 2 3 4 5 6>; odd = [01 02 03]; empty; };
    eth: ethernet@200 { mac-address = [00 00 00 00 00 00]; peer = <&uart>; };
  };
};
END
overlay() { printf '/dts-v1/; /plugin/; %s' "$2" | dtc -q -@ -o $1.dtbo; }
overlay uart '&uart { status = "okay"; child: child { self = <&child>; peer = <&eth>; }; };'
overlay second '&child { more = "yes"; }; &{/} { added { x = <1>; }; };'
overlay missing '&nothing { status = "okay"; };'
echo '/dts-v1/; / { model = "No labels"; };' | dtc -q -o plain.dtb
`;

const IMAGES = `
export SOURCE_DATE_EPOCH=1700000000
seq 9000 >initrd
gzip -nk Image initrd; bzip2 -k Image; xz -Flzma -k Image; lzop Image; lz4 -q -BI Image Image.lz4; zstd -q Image
mv Image.gz Image.gzip; mv Image.bz2 Image.bzip2; mv Image.zst Image.zstd; cp Image Image.none
head -c 3000 Image.gzip >cut.gzip
image() { out=$1; shift; mkimage -A $arch -O linux -C none -n $out -a $at -e $at "$@" $out >/dev/null; }
for kind in none gzip bzip2 lzma lzo lz4 zstd; do image uImage.$kind -T kernel -C $kind -d Image.$kind; done
image uImage.cut -T kernel -C gzip -d cut.gzip
image uImage.ppc -T kernel -A ppc -d Image
image uImage.noload -T kernel_noload -a 0 -e 0 -d Image
image uMulti -T multi -d Image:initrd:board.dtb
image uInitrd -T ramdisk -a 0 -e 0 -d initrd
printf 'echo one\\nfalse\\necho two\\nexit 3\\necho three\\n' >boot.cmd
image boot.scr -T script -d boot.cmd

part() { echo "$1 { description = \\"$1\\"; data = /incbin/(\\"$2\\"); type = \\"$3\\"; compression = \\"$4\\";
  arch = \\"$arch\\"; os = \\"linux\\"; \${6:-} hash-1 { algo = \\"$5\\"; }; };"; }
cat >image.its <<END
/dts-v1/;
/ {
  description = "Test FIT";
  images {
    default = "script";
    $(part kernel Image.gzip kernel gzip sha256 "load = <0x$at>; entry = <0x$at>;")
    $(part initrd initrd ramdisk none sha1)
    $(part packed initrd.gz ramdisk gzip crc32)
    $(part tree board.dtb flat_dt none md5 "load = <0x$tree>;")
    $(for name in uart second missing; do part $name $name.dtbo flat_dt none crc32; done)
    $(part script boot.cmd script none sha256)
  };
  configurations {
    default = "plain";
    plain { compatible = "linux,dummy-virt"; kernel = "kernel"; ramdisk = "initrd"; fdt = "tree"; };
    stacked { kernel = "kernel"; ramdisk = "packed"; fdt = "tree", "uart"; script = "script"; };
    more { fdt = "second"; };
    wrong { fdt = "missing"; };
    bare { kernel = "kernel"; };
  };
};
END
mkimage -f image.its image.itb >/dev/null
mkimage -E -f image.its outside.itb >/dev/null
`;

const DISK = `
mkdir -p root/boot/extlinux && cp Image initrd *.dtb *.dtbo image.itb uImage.gzip boot.scr root/boot
cat >root/boot/extlinux/extlinux.conf <<'END'
# The default lacks its kernel, and the next its tree.
default gone
frobnicate 1
label treeless
  kernel ../Image
  fdt /boot/nothing.dtb
LABEL good
  MENU LABEL The good one
  LINUX /boot/Image
  APPEND initrd=/boot/initrd board=\${board} root=/dev/vda1
  FDTDIR /boot
  FDTOVERLAYS /boot/uart.dtbo /boot/nothing.dtbo /boot/second.dtbo
label gone
  kernel /boot/nothing
END
printf 'label fit\\n kernel /boot/image.itb#plain\\n append quiet\\n' >root/fit.conf
printf 'timeout 5\\nmenu title Pick\\ninclude boot/local.conf\\nlabel empty\\n' >root/local.conf
printf 'label local\\n localboot 1\\n append a b\\n' >root/boot/local.conf
printf 'label crlf\\r\\n kernel /boot/Image\\r\\n' >root/crlf.conf
truncate -s 8M disk.img && echo '2048,,83,*' | sfdisk -q disk.img
mke2fs -q -t ext4 -E offset=1048576 -d root disk.img 7M
`;

/** Makes trees, overlays, uImages, FITs and a disk with the real tools. The kernels hold no code. */
export function makeBootFiles(folder: string, arch = "arm64", base = 0x4000_0000): void {
  const body = fromByteString(Array.from({ length: 9000 }, (_, i) => `kernel ${(i * i) % 9973}\n`).join(""));
  const image = encodeKernelImage(body, { imageSize: 0x30_0000 });
  const zImage = image.slice();
  for (const [i, word] of [0x016f_2818, 0, zImage.length].entries()) writeUint(zImage, 0x24 + 4 * i, 4, "little", word);
  writeFileSync(join(folder, "Image"), image);
  writeFileSync(join(folder, "zImage"), zImage);
  const [at, tree] = [base + 0x400_0000, base + 0x700_0000];
  sh(`arch=${arch} at=${hex(at)} tree=${hex(tree)}\n${TREES}${IMAGES}${DISK}`, folder);
  // Debian's mkimage cannot put a tree in a uImage.
  const wrapped = encodeLegacyImage(readFileSync(join(folder, "board.dtb")), { arch, type: "flat_dt", load: tree });
  writeFileSync(join(folder, "uTree"), wrapped);
}
