// Disks made by Debian's own tools, for the comparison with real U-Boot.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "@dryboot/bytes";
import { sh } from "../testing/index.ts";

export const diskImageTools = ["mkfs.fat", "mcopy", "mke2fs", "e2fsck", "debugfs", "sfdisk"];

const SCRIPT = `
mkdir -p tree/dir/sub tree/empty tree/many
cp noise tree/big.bin; head -c 5000 noise > "tree/dir/A long file name.data"; echo hello > tree/SHORT.TXT
echo lower > tree/lower.txt; echo deep > tree/dir/sub/deep; : > tree/nothing
for i in $(seq 100 160); do echo $i > tree/many/entry-with-a-long-name-$i; done
for kind in 12:2 16:5 32:34; do
  bits=\${kind%:*}; truncate -s \${kind#*:}M fat$bits.img
  mkfs.fat --invariant -F $bits -s $((bits == 12 ? 4 : 1)) -n FAT$bits fat$bits.img; mcopy -s -i fat$bits.img tree/* ::
done

ln -s big.bin tree/link; ln -s /dir/sub tree/absolute; ln -s ../../lower.txt tree/dir/sub/up; ln -s gone tree/dead
ln -s loop tree/loop; ln -s dir/./././././././././././././././././././././././././././././sub/deep tree/long
mkfifo tree/pipe
for i in 1 3 5 7 9 11 13; do dd if=noise of=tree/holes bs=4k count=1 seek=$((i * 3)) conv=notrunc status=none; done
ext() { mke2fs -q -U 11111111-2222-3333-4444-555555555555 -d tree "\${@:2}" $1.img 8M; }
ext ext2 -t ext2; ext ext3 -t ext3; ext ext4 -t ext4 -b 4096 -O ^metadata_csum; ext checksums -t ext4 -O 64bit
ext hashed -t ext4 -O ^metadata_csum; e2fsck -fyD hashed.img || [ $? = 1 ]

disk() {
  truncate -s 16M $1.img; sfdisk -q $1.img
  dd if=fat12.img of=$1.img bs=1M seek=1 conv=notrunc status=none
  dd if=ext2.img of=$1.img bs=1M seek=7 conv=notrunc status=none
}
disk mbr <<TABLE
label: dos
label-id: 0x1a2b3c4d
1: start=2048,size=4096,type=1
3: start=6144,size=26624,type=5
5: start=8192,size=2048,type=82
6: start=14336,size=16384,type=83,bootable
TABLE
disk gpt <<TABLE
label: gpt
label-id: AAAAAAAA-0000-4000-8000-000000000000
1: start=2048,size=4096,type=U,name=boot,uuid=AAAAAAAA-0000-4000-8000-000000000001
2: start=14336,size=16384,type=L,name=root,uuid=AAAAAAAA-0000-4000-8000-000000000002,attrs="LegacyBIOSBootable GUID:60"
4: start=8192,size=2048,type=S,name="a name that is all of 36 characters.",uuid=AAAAAAAA-0000-4000-8000-000000000004
TABLE
truncate -s 16M blank.img
`;

/** Writes NAME.img for each disk that a case can name. */
export function makeDiskImages(folder: string): void {
  writeFileSync(join(folder, "noise"), new Random(1).bytes(300_000));
  sh(SCRIPT, folder);
}
