import { encodeKernelImage } from "@dryboot/boot-image";
import { folderOf, fromByteString, Random, readAt } from "@dryboot/bytes";
import type { UsbHost } from "@dryboot/file-transfer/commands";
import { LiveTerminal } from "@dryboot/ucmd-core";
import { describe, expect, test } from "vitest";
import { Board, type BoardOptions, boot, builtinBoard, runConsole, runScript } from "../../index.ts";

const Image = encodeKernelImage(new Random(1).bytes(5000));
const boardWith = (options: BoardOptions, changes = {}) =>
  new Board({ ...builtinBoard("generic-arm64"), ...changes }, options);
const run = (board: Board, text: string) => runScript(board, { name: "test", text });

describe("the network", () => {
  test("with nothing on its disks, a board boots from the PXE menu for its address", async () => {
    const menu = (word: string) => fromByteString(`label a\n kernel Image\n append ${word}\n`);
    const tftpFolder = folderOf({ Image, "pxelinux.cfg/default": menu("any"), "pxelinux.cfg/0A0002": menu("ours") });
    const [report] = await boot(boardWith({ tftpFolder }));
    expect(report?.handoff).toMatchObject({ bootargs: "ours", kernel: { source: "tftp Image" } });
  });

  test("a trace goes to the host that `tftpput` names", async () => {
    const tftpFolder = folderOf({ "tftpboot/old": Image });
    const script = "setenv autoload n; bootp; mw.b 50000000 7 100; tftpput 50000000 100 192.168.1.4:/tftpboot/calls";
    expect((await run(boardWith({ tftpFolder }), script)).status).toBe(0);
    const stored = tftpFolder.open("tftpboot/calls");
    expect(stored && readAt(stored)).toEqual(new Uint8Array(0x100).fill(7));
  });
});

describe("ums", () => {
  const media = { mmc0: folderOf({ Image }) };
  const idleHost: UsbHost = {
    listen: async () => ({ close() {} }),
    sleep: () => new Promise((resolve) => setImmediate(resolve)),
  };

  test.each([
    ["ums 0 mmc 0", ["0, dev mmc 0, hwpart 0, sector 0x0, count 0x12800"]],
    ["ums 0 0", ["0, dev mmc 0, hwpart 0, sector 0x0, count 0x12800"]],
    ["ums 0 0:0", ["0, dev mmc 0, hwpart 0, sector 0x0, count 0x12800"]],
    [
      "ums 0 mmc 0:1,1.2",
      ["0, dev mmc 0, hwpart 0, sector 0x2000, count 0x10000", "1, dev mmc 1, hwpart 2, sector 0x0, count 0x2000"],
    ],
  ])("`%s` succeeds when the cable is never found", async (script, units) => {
    const { console, status, findings } = await run(boardWith({ media }), script);
    expect(console.match(/(?<=UMS: LUN ).*/g)).toEqual(units);
    expect(console).toMatch(/Auto exit in: 01 s.\rUSB cable not detected.\nCommand exit.\n$/);
    expect([status, findings.map(({ code }) => code)]).toEqual([0, ["ums-no-host"]]);
  });

  test("`ums 0 usb 1:2` lends a partition of the second USB disk", async () => {
    const board = boardWith({ usbHost: idleHost }, { usb: [{}, { size: 8 << 20 }] });
    const table = "mbr write usb 1 'name=a,start=1M,size=1M,id=0x0c;name=b,size=2M,id=0x83'";
    const { console, status } = await run(board, `usb start; ${table}; ums 0 usb 1:2`);
    expect(console).toContain("UMS: LUN 0, dev usb 1, hwpart 0, sector 0x1000, count 0x1000\n");
    expect(status).toBe(0);
  });

  test("succeeds after Ctrl-C, and stops listening", async () => {
    let [printed, listening] = ["", false];
    const terminal = new LiveTerminal((text) => {
      printed += text;
    });
    const close = () => {
      listening = false;
      terminal.end();
    };
    const listen = async () => {
      listening = true;
      terminal.type("\x03");
      return { close };
    };
    terminal.type("ums 0 mmc 0 && setenv result fine\r");
    let variables: { get(name: string): string | undefined } | undefined;
    await runConsole(boardWith({ media, usbHost: { ...idleHost, listen } }), terminal, {
      quiet: true,
      onPower: ({ shell }) => {
        variables = shell.env;
      },
    });
    expect(printed).toContain("\rCTRL+C - Operation aborted\n");
    expect([variables?.get("result"), listening]).toEqual(["fine", false]);
  });

  test.each([
    ["ums 0", "ums - "],
    ["ums 0 mmc 5", "** Bad device specification mmc 5 **"],
    ["ums 0 mmc 0:4", "** Invalid partition 4 **"],
    ["ums 1 mmc 0", "Couldn't init USB controller."],
  ])("`%s` fails", async (script, reason) => {
    expect(await run(boardWith({ media }), script)).toMatchObject({
      status: 1,
      console: expect.stringContaining(reason),
    });
  });

  test("needs a USB device port", async () => {
    expect((await run(boardWith({}, { usbGadget: false }), "ums 0 0")).console).toContain("Unknown command 'ums'");
  });
});
