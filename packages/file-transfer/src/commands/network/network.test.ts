import { equalBytes, type Folder, folderOf, fromByteString, Random, readAt } from "@dryboot/bytes";
import { SECOND } from "@dryboot/register-bus";
import { type Command, createSession, type SessionOptions } from "@dryboot/ucmd-core";
import { describe, expect, test } from "vitest";
import { folderServer } from "../../model/folder-server.ts";
import { Lan, type LanOptions } from "../../model/lan.ts";
import { createNetwork, type NetworkOptions } from "./index.ts";

const kernel = new Random(1).bytes(30_000);
const STATIC = "setenv ipaddr 192.168.1.5; setenv serverip 192.168.1.1";

function board(lan: LanOptions = {}, options: NetworkOptions & SessionOptions = {}) {
  const folder: Folder = folderOf({ Image: kernel, empty: new Uint8Array(), "a/note": fromByteString("hi") });
  const { commands } = createNetwork(new Lan({ tftp: folderServer(folder), ...lan }), { tftpAlias: true, ...options });
  const session = createSession({ ...options, commands: [...commands, ...(options.commands ?? [])] });
  return Object.assign(session, { folder, codes: () => session.findings.map(({ code }) => code) });
}

describe("tftpboot", () => {
  test("loads a file, and records where it came from", async () => {
    const { run, shell } = board();
    expect(await run(`${STATIC}; tftp 1000 Image; echo $? $filesize $fileaddr $ethact`)).toBe(`Using eth0 device
TFTP from server 192.168.1.1; our IP address is 192.168.1.5
Filename 'Image'.
Load address: 0x1000
Loading: *\b###
\t 5.7 MiB/s
done
Bytes transferred = 30000 (7530 hex)
0 7530 1000 eth0
`);
    expect(equalBytes(shell.memory.read(0x1000, kernel.length), kernel)).toBe(true);
    expect(shell.memory.sourceAt(0x1000)).toBe("tftp Image");
  });

  test.each([
    ["tftp Image", "*** ERROR: `serverip' not set\n"],
    ["tftp 10.0.0.1:Image", "*** ERROR: `ipaddr' not set\n"],
    [`${STATIC}; tftp 2000`, "no boot file name; using 'C0A80105.img'"],
    [`${STATIC}; setenv bootfile Image; tftp cafe`, "Filename 'Image'.\nLoad address: 0xcafe\n"],
    [
      `${STATIC}; setenv loadaddr 3000; tftp 10.0.0.9:a/note`,
      "10.0.0.9; our IP address is 192.168.1.5\nFilename 'a/note'.\nLoad address: 0x3000",
    ],
    [`${STATIC}; tftp 0 gone; echo $?`, "TFTP error: 'File not found' (1)\nNot retrying...\n1\n"],
    [`${STATIC}; tftp 0 ../Image`, "TFTP error: 'Access violation' (2)\n"],
    [`${STATIC}; setenv tftpblocksize 9000; tftp Image`, "Capping tftp block size option to 1468 (was 9000)\n"],
    [`${STATIC}; setenv tftpblocksize 512; tftp Image`, "*\b######\n"],
    [`${STATIC}; setenv tftptimeout 5; tftp Image`, "TFTP timeout (5 ms) too low, set min = 1000 ms\n"],
    [`${STATIC}; setenv netmask 255.255.255.0; tftp 10.0.0.9:Image`, "*\b## Warning: gatewayip needed but not set\n"],
    [
      `${STATIC}; setenv netmask 255.255.255.0; setenv gatewayip 192.168.1.254; tftp 10.0.0.9:Image`,
      "; sending through gateway 192.168.1.254\n",
    ],
  ])("%s", async (script, expected) => expect(await board().run(script)).toContain(expected));

  test("an empty file succeeds and leaves the last filesize", async () => {
    const { run, codes } = board();
    expect(await run(`${STATIC}; tftp Image; tftp empty; echo $? $filesize`)).toMatch(/done\n0 7530\n$/);
    expect(codes()).toEqual(["tftp-empty-file"]);
  });

  test("a file that runs into U-Boot's own memory stops there", async () => {
    const { run, codes } = board({}, { board: { reserved: [{ name: "U-Boot", address: 0x5000, size: 0x1000 }] } });
    expect(await run(`${STATIC}; tftp 0 Image; echo $? $filesize`)).toMatch(
      /##\nTFTP error: trying to overwrite reserved memory...\n1\n$/,
    );
    expect(codes()).toEqual(["transfer-too-large"]);
  });

  test("`tftp` is ambiguous on a U-Boot that has `tftpput`", async () => {
    expect(await board({}, { tftpAlias: false }).run("tftp Image")).toContain("Unknown command 'tftp'");
  });

  test("with the size option the bar is 50 marks", async () => {
    expect(await board({}, { tftpSize: true }).run(`${STATIC}; tftp Image`)).toContain(
      `\b${"#".repeat(50)}  29.3 KiB\n`,
    );
  });

  test("autostart boots what was loaded", async () => {
    const bootm: Command = { name: "bootm", usage: "", run: (shell) => shell.loadAddress >> 12 };
    const output = await board({}, { commands: [bootm] }).run(
      `${STATIC}; setenv autostart yes; tftp a000 Image; echo $?`,
    );
    expect(output).toMatch(/Automatic boot of image at addr 0x0000A000 ...\n10\n$/);
  });
});

describe("faults", () => {
  test("lost packets cost time, not data", async () => {
    const { run, shell, codes } = board({ faults: { loss: 0.2 } });
    expect(await run(`${STATIC}; tftp 0 Image`)).toMatch(/T .*Bytes transferred = 30000/s);
    expect(equalBytes(shell.memory.read(0, kernel.length), kernel)).toBe(true);
    expect(codes()).toEqual(["tftp-packets-lost"]);
  });

  test("a server that dies is given ten more tries", async () => {
    const { run, shell, codes } = board({ faults: { serverDiesAfter: 10 } });
    expect(await run(`${STATIC}; tftp 0 Image; echo $?`)).toContain(
      `#${"T ".repeat(10)}\nRetry count exceeded; starting again\n1\n`,
    );
    expect(Math.round(shell.clock.now / SECOND)).toBe(55);
    expect(codes()).toEqual(["network-no-answer"]);
  });

  test("netretry starts over, and for ever is a hang", async () => {
    const session = board({ faults: { serverDiesAfter: 0 } });
    expect((await session.run(`${STATIC}; setenv netretry once; tftp 0 Image`)).match(/Using eth0/g)).toHaveLength(2);
    await session.run("setenv netretry yes; tftp 0 Image");
    expect(session.ending?.outcome).toBe("hang");
  });

  test("a wrong serverip is noticed once the server has an address", async () => {
    expect(await board({ server: "192.168.1.2" }).run(`${STATIC}; tftp Image`)).toMatch(
      /\*.\nARP Retry count exceeded; starting again\n$/,
    );
  });
});

test("tftpput stores a file", async () => {
  const { run, folder } = board();
  const output = await run(`${STATIC}; tftp 100 Image; tftpput 100 16f0 a/copy; echo $filesize`);
  expect(output).toContain(
    "TFTP to server 192.168.1.1; our IP address is 192.168.1.5\nFilename 'a/copy'.\nSave address: 0x100\nSave size:    0x16f0\nSaving: *\b",
  );
  const copy = folder.open("a/copy");
  expect(copy && readAt(copy)).toEqual(kernel.subarray(0, 4 * 1468));
  expect(await run("tftpput 100 zz x")).toMatch(/^Invalid address\/size\ntftpput - /);
  expect(await run("tftpput 100 10 nowhere/x")).toContain("'File not found'");
});

describe("dhcp", () => {
  test("sets the variables of the lease, and loads its file", async () => {
    const dhcp = { address: "10.0.2.7", gateway: "10.0.2.1", bootFile: "Image", rootPath: "/srv/nfs" };
    const output = await board({ dhcp }).run(
      "setenv bootfile x; bootp; echo $ipaddr $serverip $gatewayip $netmask $bootfile $rootpath $filesize",
    );
    expect(output).toMatch(/^BOOTP broadcast 1\nDHCP client bound to address 10.0.2.7 \(0 ms\)\n/);
    expect(output).toMatch(/\n10.0.2.7 10.0.2.2 10.0.2.1 255.255.255.0 Image \/srv\/nfs 7530\n$/);
  });

  test("a failed autoload sets no variables, yet the addresses work", async () => {
    const { run, codes } = board();
    expect(await run("dhcp; echo $? $ipaddr")).toMatch(/Not retrying...\n1\n$/);
    expect(codes()).toEqual(["dhcp-autoload"]);
    expect(await run("tftp Image; echo $? $ipaddr")).toMatch(/\n0 10.0.2.15\n$/);
  });

  test("overwrites serverip, unless U-Boot is built to keep it", async () => {
    const script = "setenv autoload no; setenv serverip 10.0.2.9; dhcp; echo $serverip";
    expect(await board().run(script)).toMatch(/\n10.0.2.2\n$/);
    expect(await board({}, { keepServer: true }).run(script)).toMatch(/\n10.0.2.9\n$/);
  });

  test.each([
    ["2026.07", 7],
    ["2023.01", 17],
  ] as const)("with no server, U-Boot %s broadcasts %i times", async (version, count) => {
    const { run, codes } = board({ tftp: undefined }, { board: { version } });
    expect(await run("dhcp")).toMatch(new RegExp(`broadcast ${count}\n\nRetry time exceeded; starting again\n$`));
    expect(codes()).toEqual(["network-absent"]);
  });
});

test("ping finds the hosts that are there", async () => {
  const { run } = board({ hosts: ["192.168.1.9"] });
  expect(await run(`${STATIC}; ping $serverip && ping 192.168.1.9; ping 192.168.1.8; echo $?`)).toBe(`Using eth0 device
host 192.168.1.1 is alive
Using eth0 device
host 192.168.1.9 is alive
Using eth0 device

ARP Retry count exceeded; starting again
ping failed; host 192.168.1.8 is not alive
1
`);
  expect(await run("ping example.org")).toMatch(/^ping - /);
});
