import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Board, builtinBoard, runScript } from "@dryboot/boards";
import { folderOf, fromByteString, Random } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import { qemuNeeds, RealUboot } from "./qemu.ts";

const files = {
  big: new Random(1).bytes(1_200_000),
  exact: new Uint8Array(1428 * 10),
  empty: new Uint8Array(),
  "pxelinux.cfg/0A0002": fromByteString("default a\nlabel a\n kernel /exact\n append quiet\nlabel b\n kernel gone\n"),
};

const LINES = [
  // QEMU's server agrees to no larger block.
  "setenv tftpblocksize 1428",
  "tftpboot big; ping 10.0.2.2; echo $?",
  "dhcp; echo $? $ipaddr $serverip $bootfile $ethact",
  "tftpboot exact; echo $? $ipaddr $serverip $netmask $bootfile $filesize $fileaddr",
  "dhcp 41000000 big; echo $? $bootfile $filesize $fileaddr; crc32 $fileaddr $filesize",
  "tftpboot 42000000; echo $fileaddr",
  "tftpboot empty; echo $? $filesize",
  "tftpboot 10.0.2.2:gone; echo $?",
  "tftpboot 10 big; echo $?",
  "setenv tftpblocksize 512; setenv tftptimeout 10; tftpboot big; setenv tftptimeout",
  "setenv tftpblocksize; tftpboot exact",
  "setenv tftpblocksize 4000; setenv tftptimeoutcountmax -1; tftpboot empty; setenv tftpblocksize 1428",
  "setenv tftptimeoutcountmax 3; setenv netretry once; tftpboot gone; setenv ethrotate no; tftpboot gone",
  "setenv netretry; setenv ethact other; tftpboot exact; echo $?; setenv ethrotate; ping 10.0.2.2; echo $ethact",
  "setenv netmask 255.255.255.252; ping 10.0.2.2; setenv gatewayip 10.0.2.2; tftpboot exact",
  "setenv autoload no; setenv gatewayip; bootp; echo $? $netmask",
  "setenv autostart yes; tftpboot exact; echo $?; setenv autostart",
  "setenv bootfile; pxe get; echo $?; pxe boot; echo $? $bootargs",
  "setenv bootfile a/b; setenv pxeuuid 1234; pxe get; echo $?; pxe boot zz; setenv pxefile_addr_r; pxe get",
];

/** Takes out what depends on the speed of the host. */
const timeless = (text: string) =>
  text.replace(/\n\t [\d.]+ \w+\/s|BOOTP broadcast [2-9]\n/g, "").replace(/\(\d+ ms\)\n/g, "(T ms)\n");

describeWith(qemuNeeds(), "the network commands, beside real U-Boot 2023.01", () => {
  const folder = scratchFolder();

  test("print the same", { timeout: 120_000 }, async () => {
    sh("mkdir pxelinux.cfg", folder);
    for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
    const real = await RealUboot.start({ tftp: folder });
    let expected = "";
    try {
      for (const line of LINES) expected += (await real.type(line, /\n=> $/)).replace(/^.*\n|=> $/g, "");
    } finally {
      real.stop();
    }
    const network = { device: /Using (\S+) device/.exec(expected)?.[1], mac: "52:54:00:12:34:56" };
    const board = new Board(
      { ...builtinBoard("generic-arm64"), network },
      { uboot: "2023.01", tftpFolder: folderOf(files) },
    );
    const report = await runScript(board, { name: "lines", text: LINES.join("\n") });
    expect(timeless(report.console)).toBe(timeless(expected).replace("for tftpboot command", "for bootm command"));
  });
});
