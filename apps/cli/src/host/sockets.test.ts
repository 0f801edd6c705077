import { type ChildProcess, spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { userInfo } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { encodeKernelImage } from "@dryboot/boot-image";
import { crc32, fromByteString, hex, Random, readAt } from "@dryboot/bytes";
import { makeDiskImage } from "@dryboot/disk-fs";
import { afterEach, describe, expect, test } from "vitest";
import { describeWith, dryboot, executable, scratchFolder, sh } from "#testing";

const folder = scratchFolder();
const children: ChildProcess[] = [];
afterEach(() => {
  for (const child of children.splice(0)) child.kill("SIGKILL");
});

function start(program: string, args: readonly string[]) {
  const child = spawn(program, args, { cwd: folder });
  children.push(child);
  return Object.assign(child, { exited: once(child, "close").then(([status]) => status) });
}

/** Gives a function that waits for a stream to say something, and returns all that it has said since the last time. */
function listenTo(stream: Readable): (end: RegExp) => Promise<string> {
  let heard = "";
  stream.on("data", (chunk: Buffer) => {
    heard += chunk.toString("latin1");
  });
  return async (end) => {
    await expect.poll(() => heard, { timeout: 60_000, interval: 10 }).toMatch(end);
    const all = heard;
    heard = "";
    return all;
  };
}

const portIn = (text: string) => Number(/127\.0\.0\.1:(\d+)/.exec(text)?.[1]);
const PROMPT = /=> $/;

function plugInto(port: number) {
  const socket: Socket = connect(port, "127.0.0.1").on("error", () => {});
  const until = listenTo(socket);
  const type = (line: string, end = PROMPT) => {
    socket.write(`${line}\r`);
    return until(end);
  };
  return { socket, until, type };
}

/** A board at its prompt, with its serial line on a port of its own choice. */
async function serialBoard(...args: string[]) {
  const board = start(process.execPath, [executable, "console", "--quiet", "--listen", "0", ...args]);
  const notes = listenTo(board.stderr);
  const port = portIn(await notes(/Serial line on .*\n/));
  const line = plugInto(port);
  await line.until(PROMPT);
  return { board, port, notes, ...line };
}

describe("console --listen", () => {
  test("is a serial line that outlives its clients and their nonsense", async () => {
    const { board, port, type, socket } = await serialBoard();
    expect(await type("setenv kept yes; echo hi")).toBe("setenv kept yes; echo hi\r\nhi\r\n=> ");
    socket.end(new Random(1).bytes(20_000));
    await once(socket, "close");
    const next = plugInto(port);
    await next.type("\x03echo $kept", /\nyes\r\n=> $/);
    board.kill("SIGTERM");
    expect(await board.exited).toBe(0);
  });

  test("refuses a port that is taken", async () => {
    const { port } = await serialBoard();
    const { status, stderr } = dryboot(["console", "--listen", String(port)]);
    expect([status, stderr]).toEqual([2, `dryboot: --listen: address already in use 127.0.0.1:${port}\n`]);
  });
});

describeWith(["sb", "sx"], "lrzsz", () => {
  const file = new Random(2).bytes(398_943);
  writeFileSync(join(folder, "BOOTRISCV64.EFI"), file);

  /** Lends the line to a sender, as picocom does. `harm` may change what it sends. */
  async function send(socket: Socket, command: string, harm = (chunk: Buffer) => chunk) {
    const [program = "", ...args] = command.split(" ");
    const sender = start(program, [...args, "BOOTRISCV64.EFI"]);
    const forward = (chunk: Buffer) => sender.stdin.write(chunk);
    // The board's first call has been heard already.
    sender.stdin.on("error", () => {}).write("C");
    socket.on("data", forward);
    sender.stdout.on("data", (chunk: Buffer) => socket.write(harm(chunk)));
    const status = await sender.exited;
    socket.off("data", forward);
    return status;
  }

  test.each([
    ["loady", "sb -b"],
    ["loady", "sb -k"],
    ["loadx", "sx -k"],
  ])("%s takes a file from %s", async (command, sender) => {
    const { type, until, socket } = await serialBoard();
    expect(await type(`${command} 80064000 115200`, /C$/)).toContain("download to 0x80064000 at 115200 bps...\r\nC");
    expect(await send(socket, sender)).toBe(0);
    expect(await until(PROMPT)).toContain("## Total Size      = 0x0006165f = 398943 Bytes\r\n");
    expect(await type("echo $? ${filesize}; crc32 80064000 $filesize")).toMatch(
      new RegExp(`\n0 6165f\r\n.*${hex(crc32(file), 8)}`),
    );
  });

  test("damaged blocks are sent again", async () => {
    const { type, until, socket } = await serialBoard();
    await type("loady", /C$/);
    let [chunks, damaged] = [0, 0];
    const status = await send(socket, "sb -k", (chunk) => {
      if (chunk.length > 500 && ++chunks % 50 === 0) chunk[300] = (chunk[300] ?? 0) ^ (1 << (damaged++ % 8));
      return chunk;
    });
    expect([status, damaged > 0]).toEqual([0, true]);
    await until(PROMPT);
    expect(await type("crc32 $loadaddr $filesize")).toContain(hex(crc32(file), 8));
  });

  test("three Ctrl-Cs cancel", async () => {
    const { type, until, socket, notes } = await serialBoard();
    await type("loady; echo $?", /C$/);
    socket.write("\x03\x03\x03");
    expect(await until(PROMPT)).toContain("Cancelled\r\n## Binary (ymodem) download aborted\r\n1\r\n");
    await notes(/serial-transfer-failed/);
  });
});

/** A UDP socket on loopback that never answers. */
async function silentServer() {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  return socket;
}

async function runAgainst(port: number, commands: string) {
  const script = `setenv ipaddr 10.0.0.2; setenv serverip 10.0.0.1; setenv tftptimeout 1000; ${commands}`;
  const run = start(process.execPath, [
    executable,
    "run",
    "--json",
    "--tftp-server",
    `127.0.0.1:${port}`,
    "-c",
    script,
  ]);
  const output = listenTo(run.stdout);
  await run.exited;
  return JSON.parse(await output(/}/));
}

test("a TFTP server that never answers costs its timeouts, and no more", async () => {
  const server = await silentServer();
  const report = await runAgainst(server.address().port, "setenv tftptimeoutcountmax 1; tftpboot a").finally(() =>
    server.close(),
  );
  expect(report.console).toMatch(/T \nRetry count exceeded; starting again\n$/);
  expect(report).toMatchObject({ status: 1, findings: [{ code: "network-no-answer" }] });
});

describeWith(["/usr/sbin/in.tftpd"], "tftpd-hpa", () => {
  test("serves and receives 40 MB, in more than 65536 blocks", { timeout: 300_000 }, async () => {
    const served = join(folder, "tftp");
    const file = new Random(3).bytes(40_000_000);
    mkdirSync(served);
    writeFileSync(join(served, "big"), file);
    const placeholder = await silentServer();
    const { port } = placeholder.address();
    await once(placeholder.close(), "close");
    start("/usr/sbin/in.tftpd", ["-L", "-4", "-c", "-p", "-u", userInfo().username, "-a", `127.0.0.1:${port}`, served]);

    const report = await runAgainst(
      port,
      `setenv tftpblocksize 600; tftpboot ${served}/gone; tftpboot ${served}/big && tftpput $loadaddr $filesize ${served}/back`,
    );
    expect(report.console).toContain("TFTP error: 'File not found' (1)");
    expect(report.console.match(/Bytes transferred = 40000000 /g)).toHaveLength(2);
    await expect.poll(() => readFileSync(join(served, "back")).equals(file), { timeout: 10_000 }).toBe(true);
  });
});

describeWith(["nbdcopy", "nbdinfo"], "ums, with libnbd as the host", () => {
  const files = {
    Image: encodeKernelImage(new Random(4).bytes(100_000)),
    "extlinux/extlinux.conf": fromByteString("label a\n kernel /Image\n append written-over-nbd\n"),
  };
  const disk = readAt(makeDiskImage({ table: "mbr", partitions: [{ fileSystem: "fat", files }] }));
  writeFileSync(join(folder, "disk.img"), disk);
  const diskPort = async (notes: (end: RegExp) => Promise<string>) => portIn(await notes(/Disk on nbd:.*\n/));

  test("nbdcopy writes a disk that then boots", async () => {
    const { board, type, until, socket, notes } = await serialBoard("--nbd", "0");
    expect(await type("ums 0 mmc 1; echo $?", /count \w+\r\n/)).toContain(
      "UMS: LUN 0, dev mmc 1, hwpart 0, sector 0x0, count 0x800000\r\n",
    );
    const port = await diskPort(notes);
    const rude = connect(port, "127.0.0.1").on("error", () => {});
    await once(rude.resume().end(new Random(5).bytes(500)), "close");
    expect(sh(`nbdcopy disk.img nbd://127.0.0.1:${port}; nbdinfo --size nbd://127.0.0.1:${port}`, folder)).toBe(
      "4294967296\n",
    );
    socket.write("\x03");
    expect(await until(PROMPT)).toContain("CTRL+C - Operation aborted\r\n0\r\n");
    socket.write("boot\r");
    expect(await notes(/written-over-nbd/)).toContain("mmc 1:1 /Image");
    expect(await board.exited).toBe(0);
  });

  test("in a script, it serves a partition until the host leaves", async () => {
    const script = "usb start; ums 0 usb 0:1; echo $?";
    const run = start(process.execPath, [executable, "run", "--usb", "disk.img", "--nbd", "0", "-c", script]);
    const output = listenTo(run.stdout);
    sh(`nbdcopy nbd://127.0.0.1:${await diskPort(listenTo(run.stderr))} part.img`, folder);
    const [, sector, count] = /sector (\w+), count (\w+)/.exec(await output(/cable connection\n0\n$/)) ?? [];
    const [from, size] = [512 * Number(sector), 512 * Number(count)];
    expect(readFileSync(join(folder, "part.img")).equals(disk.subarray(from, from + size))).toBe(true);
    expect(await run.exited).toBe(0);
  });
});
