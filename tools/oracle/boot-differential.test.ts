import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { describeWith, scratchFolder } from "#testing";
import { compareBoot } from "./boot-differential.ts";
import { bootFileTools, makeBootFiles } from "./boot-files.ts";
import { qemuNeeds } from "./qemu.ts";

/** In a line, `@name` is the address of that file, which is in RAM from the start. */
const CASES: Record<string, string> = {
  "reading a tree": `
    fdt print; fdt move @board.dtb 49000000
    fdt addr @board.dtb; fdt addr; fdt header; fdt print; fdt list /soc; fdt rsvmem print
    fdt print serial0 odd; fdt print serial0 empty; fdt print serial0 nothing; fdt print nothing; fdt list /nothing
    for p in reg status wide odd empty; do fdt get value v serial0 $p; echo $? $v; done
    fdt get value v / compatible 1; echo $v; fdt get value v / compatible 2; echo $?
    fdt get addr v / model; echo $v; fdt get size v / model; echo $v; fdt get size v /soc; echo $v
    fdt get size v serial0 empty; echo $v; fdt apply 0
    fdt get name v /soc 1; echo $v; fdt get name v /soc 2; echo $?; fdt header get v totalsize; echo $v
    fdt addr @initrd; echo $?; fdt addr -q @initrd; echo $?; fdt addr @board.dtb 10`,
  "editing a tree": `
    fdt addr @board.dtb; fdt set / a b; fdt mknode / n; fdt chosen; fdt rsvmem add 1 2; fdt header
    fdt mknode / full; fdt memory 0 0; echo $?
    fdt resize; fdt mknode / n; fdt mknode / n; fdt set /n a <1 0x20 010>; fdt set /n b [01 2 ff]; fdt set /n c x "y z"
    fdt set /n d; fdt set /n e <zz>; fdt set /n a <? 7>; fdt rm /soc/ethernet; fdt rm / model; fdt rm / model
    setenv bootargs a b; fdt chosen 1000 2000; fdt memory 40000000 2000; fdt bootcpu 2; fdt rsvmem delete 0
    fdt move @board.dtb 49000000 10; fdt move @board.dtb 49000000 2000; fdt header; fdt print; fdt rsvmem print`,
  "inspecting and unpacking": `
    iminfo @uImage.gzip @uMulti @uInitrd @uTree @boot.scr @initrd; iminfo @image.itb; iminfo @outside.itb
    imxtract @uMulti 1; printenv fileaddr filesize; imxtract @uMulti 2 49000000; imxtract @uMulti 3; imxtract @uInitrd
    imxtract @image.itb kernel; imxtract @image.itb kernel 49000000; printenv filesize; imxtract @image.itb nothing
    unzip @Image.gzip 49000000; crc32 49000000 $filesize; unzip @Image.gzip 49000000 100; unzip @initrd 49000000
    lzmadec @Image.lzma 49000000; crc32 49000000 $filesize; lzmadec @initrd 49000000; echo $?
    source @boot.scr; echo $?; source @image.itb; source @image.itb:script; source @image.itb:kernel; source @initrd
    source @uInitrd; source @board.dtb; source @image.itb:nothing`,
  "images that are refused": `
    bootm @initrd; bootm @uInitrd; bootm @uImage.ppc; bootm @board.dtb; bootm @image.itb#nothing; bootm @image.itb:tree
    bootm @uImage.gzip @initrd; bootm @uImage.gzip @uImage.none; bootm @uImage.gzip - @initrd
    bootm @uImage.zstd - @board.dtb; bootm @image.itb#plain#wrong
    booti @initrd; booti @Image.gzip; booti @Image @Image:100 @board.dtb; booti @Image - @initrd
    cp.b @board.dtb 49100000 1000; cp.b @Image 49000000 20000; booti 49000000 - 49100000
    setexpr a @uImage.lzma + 100; mw $a 0; bootm @uImage.lzma; setexpr a @image.itb + 400; mw $a 0; bootm @image.itb`,
  "the tree that the kernel gets": `
    setenv bootargs root=/dev/vda1; setenv serial# 42; bootm start @image.itb
    bootm loados; bootm ramdisk; bootm loados
    bootm prep; printenv initrd_start initrd_end
    fdt header; fdt rsvmem print; fdt print`,
  "booti, moving its kernel": "cp.b @Image 49010000 20000; booti 49010000 @initrd:100 @board.dtb",
  "booti, unpacking": `
    setenv kernel_comp_addr_r 60000000; setenv kernel_comp_size 100000; booti @Image.gzip @uInitrd @board.dtb`,
  "booti, with all in place": `
    setenv fdt_high ffffffffffffffff; setenv initrd_high ffffffffffffffff; booti @Image @uInitrd @uTree`,
  "booti, with no tree": "booti @Image",
  "a multi-file image": "bootm @uMulti",
  "a kernel that is not loaded": "bootm @uImage.noload - @board.dtb",
  "a kernel that is cut short": "bootm @uImage.cut - @board.dtb; echo $?; bootm @uImage.cut",
  "a FIT with its data outside": "bootm @outside.itb",
  "a FIT that its kernel overwrites": "cp.b @image.itb 44001000 20000; bootm 44001000",
  "a uImage that its kernel overwrites": "cp.b @uImage.gzip 44004000 20000; bootm 44004000",
  "distribution boot": "setenv fdtfile board.dtb; devtype=virtio; devnum=0; run scan_dev_for_boot_part",
  menus: `
    setenv kernel_addr_r 49000000; setenv localcmd printenv bootargs
    for f in nothing crlf local fit; do sysboot virtio 0:1 any 40200000 /$f.conf; echo $?; done`,
};

describeWith([...qemuNeeds(), ...qemuNeeds("arm"), ...bootFileTools], "images beside U-Boot 2023.01", () => {
  const folder = scratchFolder();
  beforeAll(() => makeBootFiles(folder));

  async function check(script, architecture) {
    const names = [...new Set(script.match(/(?<=@)[\w.]+/g))];
    const addressOf = (name) => 0x5000_0000 + names.indexOf(name) * 0x40_0000;
    const lines = script
      .replace(/@([\w.]+)/g, (_, name) => addressOf(name).toString(16))
      .trim()
      .split(/\n */);
    const files = new Map(names.map((name) => [addressOf(name), join(folder, name)]));
    const { real, dryboot } = await compareBoot({ lines, files, architecture, disk: join(folder, "disk.img") });
    expect(dryboot).toBe(real);
  }

  test.each(Object.entries(CASES))("%s", (_, script) => check(script, "arm64"));
  test("bootz", () => check("bootz @initrd; bootz @zImage @initrd:100 @board.dtb", "arm"));
});
