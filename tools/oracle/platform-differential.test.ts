// Types the same lines into Debian's U-Boot 2023.01 under QEMU and into the generic board of that architecture.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { encodeTree } from "@dryboot/boot-image";
import { sourceOf } from "@dryboot/bytes";
import { encodeLoadOption, encodePe, encodeVariableFile, fileNode, MACHINES, partitionNode } from "@dryboot/uefi";
import { expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import { bzImage } from "../../packages/boards/test/bzimage.ts";
import { boardFrom, typeLines } from "../../packages/boards/test/console.ts";
import { type QemuOptions, qemuNeeds, RealUboot } from "./qemu.ts";

const folder = scratchFolder();
const file = (name: string) => sourceOf(readFileSync(join(folder, name)));

/** What differs by design: times, the probe of the terminal's size, and devices that dryboot lacks. */
const comparable = (log: string) =>
  log
    .replace(/ in \d+ ms( \([^)]*\))?|\x1b7.*\x1b8|(Unable to find TPMv2|Missing RNG).*\n/g, "")
    .replace(/(Starting kernel \.\.\.|^Booting: .*)[\s\S]*/m, "$1")
    .replace(/MemoryMapped\(0x0,0x[3b7]\w+,\w+\)/g, "MemoryMapped(U-Boot)")
    .replace(/^(ACPI RSDP addr|E820)[\s\S]*?(?=^Setup sectors)/m, "")
    .replace(/(=> )?$/, "")
    .replace(/ +$/gm, "")
    .trimEnd();

async function compare(qemu: QemuOptions, keys: string, media: object, lines: readonly string[]) {
  const uboot = await RealUboot.start(qemu);
  let real = "=> ";
  try {
    for (const line of lines) real += await uboot.type(line, /\n.*(?<!=)=> $|Starting kernel \.\.\.|Booting: .*\n/);
  } finally {
    uboot.stop();
  }
  const board = boardFrom(`generic-${qemu.architecture}`, keys, { uboot: "2023.01", media });
  expect(comparable(await typeLines(board, lines))).toBe(comparable(real));
}

describeWith(qemuNeeds("x86"), "real U-Boot on x86", () => {
  test("agrees on qfw and zboot", () => {
    writeFileSync(join(folder, "kernel"), bzImage());
    writeFileSync(join(folder, "initrd"), new Uint8Array(5000));
    const more = `-smp 2 -kernel ${folder}/kernel -initrd ${folder}/initrd -append quiet`.split(" ");
    const media = { "qfw-kernel": file("kernel"), "qfw-initrd": file("initrd") };
    return compare({ architecture: "x86", more }, "fwCfg: { append: quiet }", media, [
      "qfw cpu",
      "qfw load 0 0",
      "zboot 5000000; zboot setup; zboot info; zboot dump",
      "qfw load 1000000 4000000; printenv filesize bootargs; crc32 1002200 2000",
      // QEMU has written a loader's fields into the header that it serves.
      "mw.b 1000210 0; mw.l 1000218 0 2; mw.w 1000224 0; mw.l 1000228 0; mw.b 1000211 1",
      "zboot start 1000000 0 4000000 1388; zboot load; zboot setup; zboot info; zboot dump",
      "setenv stdout serial; zboot 1000000 0 4000000 1388",
    ]);
  });
});

describeWith(qemuNeeds("riscv64"), "real U-Boot on RISC-V", () => {
  test("agrees on sbi, given the same core", async () => {
    const more = ["-cpu", "rv64,marchid=7,mimpid=9"];
    await compare({ architecture: "riscv64", more }, "sbi: { archId: 7, impId: 9 }", {}, ["sbi"]);
  });
});

describeWith([...qemuNeeds(), "sfdisk", "mkfs.vfat", "mcopy"], "real U-Boot on arm64", () => {
  const uuid = "11111111-2222-3333-4444-555555555555";
  const global = (name: string, data: Uint8Array) => ({
    name,
    guid: "8be4df61-93ca-11d2-aa0d-00e098032b8c",
    attributes: 7,
    data,
  });
  const option = (label: string, path: string) =>
    encodeLoadOption({
      attributes: 1,
      label,
      path: [partitionNode({ number: 1, start: 2048, sectors: 4096, uuid }), fileNode(path)],
      data: new Uint8Array(),
    });

  function onDisk(files: Record<string, Uint8Array>, lines: readonly string[]) {
    sh(
      `rm -f disk; truncate -s 4M disk; echo 'start=2048,size=4096,type=uefi,uuid=${uuid}' | sfdisk -q -X gpt disk
      mkfs.vfat --offset 2048 disk 2048; mmd -i disk@@1M ::efi ::efi/boot`,
      folder,
    );
    for (const [path, bytes] of Object.entries(files)) {
      writeFileSync(join(folder, "next"), bytes);
      sh(`mcopy -i disk@@1M next ::${path}`, folder);
    }
    return compare(
      { architecture: "arm64", disks: [join(folder, "disk")] },
      "mmc: []\nenvironment: { store: null }",
      { virtio0: file("disk") },
      lines,
    );
  }
  const foreign = encodePe(new Uint8Array(8), { machine: MACHINES.x64 });

  test("agrees on bootefi's refusals, hello, and the fallback of distribution boot", () =>
    onDisk({ "efi/boot/bootaa64.efi": foreign, "my.dtb": encodeTree({ compatible: "my" }) }, [
      "setenv fdt_addr_r 49000000; setenv fdtfile absent; setenv bootargs Greetings; bootefi hello",
      "bootefi 40400000; bootefi 40400000:1000; bootefi 40400000 40400000",
      "setenv devtype virtio; setenv devnum 0; setenv distro_bootpart 1; run scan_dev_for_boot",
      "setenv fdtfile my.dtb; run scan_dev_for_boot",
    ]));

  test("reads dryboot's variable file, and follows BootNext and BootOrder alike", () => {
    const variables = encodeVariableFile([
      global("Boot0001", option("gone", "/gone.efi")),
      global("Boot0002", option("foreign", "/foreign.efi")),
      global("Boot0003", Uint8Array.of(1, 2, 3)),
      global("Boot0004", option("good", "/good.efi")),
      global("BootNext", Uint8Array.of(1, 0)),
      global("BootOrder", Uint8Array.of(9, 0, 2, 0, 3, 0, 4, 0)),
    ]);
    const good = encodePe(new Uint8Array(8), { machine: MACHINES.aa64 });
    return onDisk({ "ubootefi.var": variables, "foreign.efi": foreign, "good.efi": good }, ["bootefi bootmgr"]);
  });
});
