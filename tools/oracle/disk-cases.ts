/** Lines that real U-Boot and dryboot must answer alike. `@` is the interface, and `$a` and `$b` are addresses. */
export interface DiskCase {
  readonly disks: readonly string[];
  /** Those of them that the quick run takes. */
  readonly quick?: readonly string[];
  /** One on each line, or between `|` signs. */
  readonly lines: string;
  /** It needs commands that Debian's build for QEMU lacks. */
  readonly sandboxOnly?: boolean;
  /** dryboot picks other blocks than U-Boot, so e2fsck stands in for comparing the bytes. */
  readonly otherBytes?: boolean;
}

const FAT = ["fat12", "fat16", "fat32"];
const EXT = ["ext2", "ext3", "ext4", "hashed", "checksums"];
const UUID = "uuid=bbbbbbbb-0000-4000-8000-00000000000";
const DISK = "uuid_disk=bbbbbbbb-0000-4000-8000-000000000000";

export const DISK_CASES: Record<string, DiskCase> = {
  "reading files": {
    disks: [...FAT, ...EXT],
    quick: ["fat32", "checksums"],
    lines: `
      fstype @ 0 | fstype @ 0 t; echo $t | ls @ 0 | ls @ 0:0 dir | ls @ 0 /dir/sub/ | ls @ 0 /dir/../empty | ls @ 0 /many
      ls @ 0 /gone | ls @ 0 /big.bin | ls @ 0 /absolute | ls @ 0 . | ls @ 0 .. | ls @ 0 DIR | ls @ 0 ""
      fatls @ 0 dir | ext4ls @ 0 dir | ext2ls @ 0 dir | fatinfo @ 0 | fatsize @ 0 big.bin | ext4size @ 0 big.bin
      for f in big.bin link long absolute/up holes many/entry-with-a-long-name-150; do load @ 0 $a $f && crc32 $a $filesize; done
      for f in nothing dead loop dir / big.bin/ big.bin/x //dir//sub/deep ./lower.txt SHORT.TXT short.txt; do load @ 0 $a $f; echo $?; done
      for f in nothing dead dir / big.bin/ link pipe gone; do size @ 0 $f; echo $? $filesize; test -e @ 0 $f; echo $?; done
      load @ 0 $a big.bin 1234 4321; crc32 $a $filesize | load @ 0 $a big.bin 0 49000; crc32 $a $filesize
      load @ 0 $a big.bin 100000; echo $filesize | load @ 0 $a big.bin 10 493e0; echo $filesize | load @ 0 $a big.bin 10 50000
      load @ 0 $a big.bin 1000 49000; echo $filesize | load @ 0 $a holes 5000 2800; crc32 $a $filesize | load @ 0 $a big.bin zz
      fatload @ 0 $a "dir/a LONG file name.data" | fatload @ 0 $a dir/ALONGF~1.DAT | fatload @ 0 $a gone | fatload @ 0 $a dir
      ext4load @ 0 $a "dir/A long file name.data" | ext2load @ 0 $a lower.txt 2 | ext4load @ 0 $a gone
      setenv bootfile; load @ 0 $a | setenv bootfile lower.txt; setenv loadaddr $b; load @ 0; echo $fileaddr
      load @ 0 zz lower.txt | load @ 0 ffff0000 big.bin | load @ | ls @ | load | ls | size @ 0 | fstype @ | fatinfo`,
  },
  "naming partitions": {
    disks: ["mbr", "gpt", "fat12", "blank"],
    quick: ["mbr", "gpt"],
    lines: `
      for p in 0 0: 0:0 0:1 0:2 0:3 0:4 0:5 0:6 0:7 0:a 0:auto 0:zz 0:-1 0.0:1 0.z 1 9:1 z :1 - 0x0:0x1; do echo $p; fstype @ $p; echo $?; done
      for p in boot root gone ""; do fstype @ "0#$p"; echo $?; done | fstype @ "5#boot" | fstype other 0:1 | ls other 0
      load @ 0:5 $a x | load @ 5:1 $a x | load other 0 $a x | size @ 0:9 x | test -e @ 0:9 x | test -e @ 7 x | test -e other 0 x
      fatinfo @ 0:1 | fatinfo @ 0:2 | fatinfo @ 0:9 | fatinfo @ 4 | fatls @ 0:2 | ext4ls @ 0:1 | save @ 0:9 $a x 1
      setenv bootdevice 0:1; fstype @ - | part list @ 0 | part list @ 3 | part list other 0 | part list @ z
      part list @ 0 v; echo $v | part list @ 0 -bootable v; echo $v | part list @ 0 -bootable | part list @ 0 -x v | part list @ 0 v w
      for p in 0 0:0 0:1 0:2 0:3 0:6 0:9 0:auto 4:1 "0#boot"; do part uuid @ $p; echo $?; done
      part uuid @ 0:1 v; echo $v
      for p in 0 1 2 3 4 6 9 0x2 boot root BOOT gone; do for w in start size number; do part $w @ 0 $p; echo $?; done; done
      part start @ 0 "a name that is all of 36 charac" | part start @ 0 aaaaaaaa-0000-4000-8000-000000000002
      part start @ 4 1 | part start @ 0:1 1 | part size @ 0 1 v; echo $v | part number @ 0 1 v; echo $v
      part name @ 0 1 | part name @ 0 4 v; echo $v | part name @ 0 9 | part | part other | part list @ | part uuid @`,
  },
  "writing FAT": {
    disks: FAT,
    quick: ["fat12"],
    lines: `
      load @ 0 $a big.bin | fatwrite @ 0 $a new.bin 12345 | fatwrite @ 0 $a "/dir/Another long name.text" 801
      for f in UPPER.BIN mixed.Bin noext NOEXT2 a.b a.b.c .hidden "a b" trailing. abcdefghi.txt abcdefghij.txt a+b; do fatwrite @ 0 $a "$f" 10; done
      fatwrite @ 0 $a new.bin 100 | fatwrite @ 0 $a NEW.BIN 20000 | fatwrite @ 0 $a new.bin 1000 1f800 | fatwrite @ 0 $a new.bin 10 30000
      fatwrite @ 0 $a new.bin 10 ffffffffffffffff | load @ 0 $b new.bin; crc32 $b $filesize | fatwrite @ 0 $a other 10 10
      fatwrite @ 0 $a zero 0 | fatwrite @ 0 $a lower.txt 0 | save @ 0 $a saved 1000 | fatwrite @ 0 $a dir 10
      fatwrite @ 0 $a gone/x 10 | fatwrite @ 0 $a big.bin/x 10 | fatwrite @ 0 $a "a*b" 10 | fatwrite @ 0 $a / 10 | fatwrite @ 0 $a .. 10
      setenv filesize 20; fatwrite @ 0 $a unsized | fatwrite @ 0 $a | fatwrite @ 0 | save @ 0 $a x
      fatmkdir @ 0 made | fatmkdir @ 0 made | fatmkdir @ 0 "made/Inner One/" | fatmkdir @ 0 gone/x | fatmkdir @ 0 big.bin | fatmkdir @ 0 /
      for i in 1 2 3 4 5 6 7 8 9; do fatwrite @ 0 $a made/a-name-that-needs-four-slots-in-all-$i 1; done
      fatrm @ 0 big.bin | fatrm @ 0 big.bin | fatrm @ 0 dir | fatrm @ 0 empty | fatrm @ 0 / | fatrm @ 0 gone/x | fatrm @ 0 nothing
      fatrm @ 0 "dir/A long file name.data" | fatwrite @ 0 $a again 30000 | fatwrite @ 0 $a huge 3000000
      ls @ 0 | ls @ 0 made | ls @ 0 dir`,
  },
  "writing ext": {
    disks: EXT,
    sandboxOnly: true,
    otherBytes: true,
    lines: `
      load @ 0 $a big.bin | ext4write @ 0 $a /new 12345 | load @ 0 $b new; crc32 $b $filesize
      ext4write @ 0 $a /new 493e0 | load @ 0 $b new; crc32 $b $filesize | save @ 0 $a /dir/sub/saved 10 | ext4write @ 0 $a /zero 0
      ext4write @ 0 $a /big.bin 10 | ext4write @ 0 $a /holes 10 | ext4write @ 0 $a /many/more 10
      ext4write @ 0 $a relative 10 | ext4write @ 0 $a /gone/x 10 | ext4write @ 0 $a /lower.txt/x 10 | ext4write @ 0 $a /absolute/x 10
      ext4write @ 0 $a /new 10 10 | ext4write @ 0 $a /huge 1000000 | ext4write @ 0 $a /dir 10 | ext4write @ 0 $a /x | fatwrite @ 0 $a x 1
      ln @ 0 lower.txt /made | ln @ 0 SHORT.TXT /made | load @ 0 $b made | ls @ 0 | ls @ 0 dir/sub`,
  },
  "editing any file system": {
    disks: ["fat16", "ext4"],
    sandboxOnly: true,
    lines: `
      cat @ 0 lower.txt | cat @ 0 gone | cat @ 0 nothing | cat @ 0 dir | cat @ 0:4 x | xxd @ 0 lower.txt | xxd @ 0 gone | xxd @ 0 nothing
      mkdir @ 0 made | mkdir @ 0 made | rm @ 0 lower.txt | rm @ 0 gone | rm @ 0 dir | mv @ 0 SHORT.TXT "Now long.text"
      mv @ 0 big.bin made | mv @ 0 gone x | mv @ 0 dir made/inner | mv @ 0 made made/inner/x | mv @ 0 nothing made/big.bin
      mv @ 0 empty made/ | mv @ 0 made made | ls @ 0 | ls @ 0 made | ls @ 0 made/inner/..`,
  },
  "raw blocks": {
    disks: ["mbr", "gpt"],
    sandboxOnly: true,
    lines: `
      mmc list | mmc info | mmcinfo | mmc rescan | mmc part | mmc dev | mmc dev 0 0 | mmc dev 0 1 | mmc dev | mmc dev 0 8 | mmc dev 1
      mmc dev x | mmc dev 0 x | mmc dev 0 0 0 | mmc rescan 0 | mmc wp | mmc setdsr 1 | mmc hwpartition | mmc | mmc other | mmc li
      mmc read $a 800 10; crc32 $a 2000 | mmc read $a 0 0 | mmc read $a 8000 1 | mmc read $a 7fff 1 | mmc read $a ffffffff 2 | mmc read $a
      mmc read $a 9000 0 | mmc write $a 7000 10 | mmc write $a 7fff 2 | mmc write $a 9000 1 | mmc write $a 0 0 | mmc read $a zz zz
      mmc erase 7001 2 | mmc read $b 7000 4; crc32 $b 800 | mmc erase 0 0 | mmc erase gone | mmc erase boot | mmc erase mmcsda1
      fstype mmc 0.1:1 | fstype mmc 0:1 | ls mmc 0:1 | part list mmc 0.1 | part list mmc 0
      read mmc 0:6 $a 2 1; crc32 $a 200 | read mmc 0#root $a 2 1 | read mmc 0:1 $a fff 2 | read mmc 0:0 $a 7fff 2 | read mmc 0:9 $a 0 1
      part type mmc 0:1 | part type mmc 0:2 v; echo $v | part type mmc 0:0 | part type mmc 0:9
      write mmc 0:1 $a 1 1 | write mmc 0:1 $a 1000 1 | part set mmc 0 dos | part set mmc 0 efi | part set mmc 0 other
      mw.b $a 0 200; mmc write $a 0 1 | mmc part | mmc rescan; mmc part | part list mmc 0 | part uuid mmc 0:1 | ls mmc 0:1`,
  },
  "writing an MBR": {
    disks: ["blank", "gpt"],
    sandboxOnly: true,
    lines: `
      mbr verify @ 0 | mbr write @ 0 | mbr write @ 1 "size=1M,id=1" | mbr write @ x | mbr other @ 0 | mbr write other 0 | mbr write @
      mbr verify @ 0 "size=1M,id=1" | mbr write @ 0 "size=1M" | mbr write @ 0 "id=1" | mbr write @ 0 "" | mbr write @ 0 "uuid_disk=1"
      mbr write @ 0 "size=1M,id=0x83;" | part list @ 0 | mbr write @ 0 "size=32M,id=0x83" | part list @ 0
      mbr write @ 0 "size=-,id=1;size=2M,id=2;start=12M,size=-,id=3" | part list @ 0 | mbr write @ 0 "size=-,id=1;size=-,id=2" | part list @ 0
      mbr write @ 0 "size=1M,id=1;size=1M,id=1;size=1M,id=1;size=1M,id=1;size=1M,id=1"
      setenv mbr_parts "uuid_disk=0xcafe;start=2M,size=1M,bootable,id=0x0e;size=1M,id=0x83;size=1M,id=0x83;size=-,id=5;size=-,id=0x83;size=1M,id=0x82;size=2M,id=7"
      mbr write @ 0 | part list @ 0 | mbr verify @ 0 | mbr verify @ 0 "size=1M,id=0x0e" | mbr verify @ 0 "size=2M,id=0x0e"
      mbr verify @ 0 "start=1M,size=1M,id=0x0e" | mbr verify @ 0 "size=-,id=0x0c" | part list @ 0 v; echo $v | part start @ 0 7`,
  },
  "changing a GPT": {
    disks: ["gpt"],
    sandboxOnly: true,
    lines: `
      gpt guid @ 0 | gpt guid @ 0 v; echo $v | gpt verify @ 0 | gpt repair @ 0 | gpt read @ 0 | gpt read @ 0 v; printenv v
      gpt setenv @ 0 root; env grep gpt_partition | gpt setenv @ 0 gone
      gpt guid @ 1 | gpt guid @ x | gpt other @ 0 | gpt write @ 0 | gpt write @ 0 "" | gpt write @ 0 "name=a" | gpt write @ 0 "size=1M"
      gpt write @ 0 "${DISK};name=a,size=32M,${UUID}1" | gpt write @ 0 "${DISK};name=a,start=1K,size=1M,${UUID}1"
      gpt write @ 0 "${DISK};name=a,size=1M,uuid=zz" | gpt write @ 0 "${DISK};name=a,size=1M,type=zz,${UUID}1"
      setenv l "${DISK};name=a,start=1M,size=2MiB,bootable,type=system,${UUID}1;name=b,size=4M,${UUID}2;name=c,size=-,type=linux,${UUID}3"
      gpt verify @ 0 $l | gpt write @ 0 $l | gpt verify @ 0 $l | part list @ 0 | gpt verify @ 0 "name=x,size=2M"
      gpt verify @ 0 "name=a,size=1M" | gpt verify @ 0 "name=a,start=2M,size=2M" | gpt verify @ 0 "name=a"
      gpt swap @ 0 a b | gpt swap @ 0 a gone | gpt swap @ 0 a a | gpt swap @ 0 a | gpt rename @ 0 3 d | gpt rename @ 0 4 e | gpt rename @ 0 0 e
      gpt transpose @ 0 1 3 | gpt transpose @ 0 1 1 | gpt transpose @ 0 1 9 | gpt set-bootable @ 0 a,gone | part list @ 0`,
  },
  "a GPT where there was none": {
    disks: ["mbr", "blank"],
    sandboxOnly: true,
    lines: `
      gpt guid @ 0 | gpt verify @ 0 | gpt repair @ 0 | gpt read @ 0 | gpt write @ 0 "${DISK};name=a,size=1M,${UUID}1"
      part list @ 0 | gpt verify @ 0 | gpt guid @ 0 | gpt setenv @ 0 a; env grep gpt_partition | gpt read @ 0 | gpt swap @ 0 a b
      mmc rescan; mmc part | part set @ 0 efi | part number @ 0 a | mbr write @ 0 "size=1M,id=1" | part list @ 0`,
  },
  "a damaged GPT": {
    disks: ["gpt"],
    lines: `
      @ read $b 0 22; @ read $a 0 22 | setexpr c $a + 400; mw $c 1; @ write $a 0 22 | part list @ 0 | fstype @ 0:1
      setexpr c $a + 220; mw $c 1; @ write $a 0 22 | part uuid @ 0:2 | mw.b $a 0 200; @ write $a 1 1 | part uuid @ 0:2
      @ write $a 7fff 1 | part list @ 0 | fstype @ 0:1 | part start @ 0 boot | @ write $b 0 22 | part uuid @ 0:2`,
  },
  "repairing a GPT": {
    disks: ["gpt"],
    sandboxOnly: true,
    lines: `
      mmc part | mmc write $a 1 1 | gpt verify @ 0 | gpt guid @ 0 | gpt repair @ 0 | gpt verify @ 0
      mmc write $a 7fdf 1 | gpt verify @ 0 | gpt repair @ 0 | gpt verify @ 0
      mmc write $a 1 1; mmc write $a 7fff 1 | gpt repair @ 0 | gpt guid @ 0 | gpt read @ 0 | gpt enumerate @ 0`,
  },
};

export const linesOf = ({ lines }: DiskCase): string[] => lines.trim().split(/\n *| \| /);
