// The examples and return values of U-Boot's manual pages for the general commands and for booti.
import { gzipSync } from "node:zlib";
import { encodeKernelImage, encodeTree } from "@dryboot/boot-image";
import { folderOf } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { boardFrom, expectTranscript, run, typeLines } from "../test/console.ts";

const sandbox = () => boardFrom("sandbox");

test("askenv", async () => {
  const asked = async (line: string, answer: string, name: string) =>
    typeLines(sandbox(), [line, answer, `printenv ${name}`]);
  expect(await asked("askenv env1;echo $?", "val1", "env1")).toContain(
    "Please enter 'env1': val1\n0\n=> printenv env1\nenv1=val1",
  );
  expect(await asked("askenv env2 Please type-in a value for env2: 10;echo $?", "1234567890123", "env2")).toContain(
    "\nPlease type-in a value for env2: 1234567890123\n0\n=> printenv env2\nenv2=1234567890",
  );
  expect(await asked("askenv env3 10;echo $?", "val3", "env3")).toContain(
    "Please enter 'env3': val3\n0\n=> printenv env3\nenv3=val3",
  );
  expect(await typeLines(sandbox(), ["askenv;echo $?"])).toMatch(
    /\naskenv - .*\n\nUsage:\naskenv name \[message\] \[size\]\n.*\n1$/,
  );
});

test("base moves the memory commands and no others", () =>
  expectTranscript(
    sandbox(),
    `
    => base 1000
    Base Address: 0x00001000
    => mw.b 10 41 2; cp.b 10 20 2; cmp.b 10 20 2; md.b 20 2
    Total of 2 byte(s) were the same
    00001020: 41 41                                            AA
    => setexpr.b low *10; setexpr.b high *1010; echo $low $high; base
    0 41
    Base Address: 0x00001000`,
  ));

test("echo", async () => {
  await expectTranscript(
    sandbox(),
    `
    => echo "a" 'b' c
    a b c
    => setenv var X; echo "a)" \${var} 'b)' '\${var}' c) \${var}
    a) X b) \${var} c) X
    => echo -n 1 2 3; echo a b c
    1 2 3a b c
    => for i in a b c; do for j in 1 2 3; do echo -n "\${i}\${j}, "; done; echo; done;
    a1, a2, a3,
    b1, b2, b3,
    c1, c2, c3,
    => false; echo; echo $?

    0`,
  );
  expect(await typeLines(sandbox(), ["echo -n 1 2 3", "true"])).toBe("=> echo -n 1 2 3\n1 2 3=> true");
});

// The page says that $? is always 0. Today's `exit` also takes a status.
test("exit", () =>
  expectTranscript(
    sandbox(),
    `
    => setenv inner 'echo entry inner; exit; echo inner done'
    => setenv outer 'echo entry outer; run inner; echo outer done'
    => run outer; echo $?
    entry outer
    entry inner
    outer done
    0
    => echo first; exit; echo last
    first
    exit not allowed from main input shell.
    => setenv inner 'exit 3'; run inner; echo $?
    3`,
  ));

test("false, true and for", () =>
  expectTranscript(
    sandbox(),
    `
    => false; echo $?
    1
    => true; echo $?
    0
    => setenv c
    => for c in 1 2 3; do echo item \${c}; done
    item 1
    item 2
    item 3
    => echo \${c}
    3
    => setenv c x
    => for c in 1 2 3; do echo item \${c}; done
    item x
    item x
    item x
    => for i in true false; do \${i}; done; echo $?
    1
    => for i in false true; do \${i}; done; echo $?
    0`,
  ));

test("md keeps its size and length, and an empty line goes on", async () => {
  expect((await run(sandbox(), "md 10000; echo $?")).console).toMatch(/^(000100\w0:( 0{8}){4} {2}\.{16}\n){16}0\n$/);
  await expectTranscript(
    sandbox(),
    `
    => mw.q 10000 00005596f0f30f00 3
    => md.b 10000
    00010000: 00 0f f3 f0 96 55 00 00 00 0f f3 f0 96 55 00 00  .....U.......U..
    00010010: 00 0f f3 f0 96 55 00 00 00 00 00 00 00 00 00 00  .....U..........
    00010020: 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00  ................
    00010030: 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00  ................
    => md.b 10000 10
    00010000: 00 0f f3 f0 96 55 00 00 00 0f f3 f0 96 55 00 00  .....U.......U..
    =>
    00010010: 00 0f f3 f0 96 55 00 00 00 00 00 00 00 00 00 00  .....U..........
    => md.q 10000 2
    00010000: 00005596f0f30f00 00005596f0f30f00  .....U.......U..
    => md.w 10000
    00010000: 0f00 f0f3                                ....`,
  );
});

test.each(["reset", "reset -w"])("%s", async (line) => {
  expect(await run(sandbox(), line)).toMatchObject({ outcome: "reset", status: 0, console: "resetting ...\n" });
});

test("setexpr", () =>
  expectTranscript(
    sandbox(),
    `
    => setexpr foo fmt %d 0x100; echo $? $foo
    0 256
    => setexpr foo fmt 0x%08x 63; echo $foo
    0x00000063
    => setexpr foo fmt %%%o 8; echo $foo
    %10
    => for op in '|' '&' + ^ - '*' / %; do setexpr foo e "$op" 3; echo -n "$foo,"; done; echo
    f,2,11,d,b,2a,4,2,
    => setenv foo a-b-c; setexpr foo sub - +; setexpr bar gsub [a-c] x $foo; echo $foo $bar
    a+b-c x+x-x
    => setexpr foo 1 ! 2; echo $?
    invalid op
    1`,
  ));

const kernel = (architecture) => encodeKernelImage(new Uint8Array(0x10000), { architecture, textOffset: 0 });
const booti = (board: string, image: Uint8Array, first = "") => {
  const files = {
    vmlinuz: image,
    initrd: new Uint8Array(999),
    dtb: encodeTree({ "#address-cells": 2, "#size-cells": 2 }),
  };
  const script = `${first}
load mmc 0:1 $fdt_addr_r dtb; load mmc 0:1 $kernel_addr_r vmlinuz; load mmc 0:1 $ramdisk_addr_r initrd
booti $kernel_addr_r $ramdisk_addr_r:$filesize $fdt_addr_r`;
  return run(boardFrom(board, "", { media: { mmc0: folderOf(files) } }), script);
};
const BOOTING =
  /## Flattened Device Tree blob at \w+\n {3}Booting using the fdt blob.*Loading Ramdisk to .*Loading Device Tree to .*\nStarting kernel \.\.\.\n/s;

test("booti moves an Image that is not aligned, and unpacks one that is compressed", async () => {
  const moved = await booti("generic-arm64", kernel("arm64"), "setenv kernel_addr_r 40480000");
  expect(moved.console).toMatch(/Moving Image from 0x40480000 to 0x40600000, end=/);
  const unpacked = await booti("generic-arm64", gzipSync(kernel("arm64")));
  expect(unpacked.console).toContain("Uncompressing Kernel Image");
  const riscv = await booti("generic-riscv64", gzipSync(kernel("riscv64")));
  for (const { console, findings } of [moved, unpacked, riscv])
    expect([console, findings]).toEqual([expect.stringMatching(BOOTING), []]);
  expect(unpacked.handoff.kernel.sha256).toBe(moved.handoff.kernel.sha256);
});

test("booti returns 1 on an error", async () => {
  expect(await booti("generic-riscv64", kernel("arm64"))).toMatchObject({ outcome: "prompt", status: 1 });
  expect(await booti("generic-arm64", gzipSync(kernel("arm64")), "setenv kernel_comp_size")).toMatchObject({
    status: 1,
  });
});

const BOARDS = ["sandbox", "generic-arm64", "generic-riscv64", "generic-x86", "armada", "sandpoint8245", "ebony"];
const DOCUMENTED = `acpi addrmap askenv base bootefi booti bootm bootmenu bootp bubt button cbsysinfo conitrace dhcp echo
  efidebug exception exit extension false fatinfo fatload fdt gpio i2c iprobe led load loadx loady mbr md mmc mtdparts nand
  nboot pci ping pinmux pstore pxe qfw reset sbi scp03 setexpr sf size tftpboot tftpput trace true ums wdt zboot`;

test("`help` on the built-in boards together lists every command that the pages describe", async () => {
  const listings = await Promise.all(BOARDS.map((name) => run(boardFrom(name), "help")));
  const listed = listings.flatMap(({ console }) => [...console.matchAll(/^([^\s-]+) *- /gm)].map(([, name]) => name));
  expect(DOCUMENTED.split(/\s+/).filter((name) => !listed.includes(name))).toEqual([]);
});
