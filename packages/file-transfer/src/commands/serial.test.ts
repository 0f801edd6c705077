import { concatBytes, crc16Ccitt, fromByteString, Random, toByteString } from "@dryboot/bytes";
import { SECOND } from "@dryboot/register-bus";
import { createSession } from "@dryboot/ucmd-core";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { serialCommands } from "./serial.ts";

const [EOT, ACK, CAN] = ["\x04", "\x06", "\x18"];
const file = new Random(3).bytes(1500);

function block(number: number, data: Uint8Array, size = 1024, padding = 0x1a): string {
  const body = concatBytes([data, new Uint8Array(size - data.length).fill(padding)]);
  const crc = crc16Ccitt(body);
  return toByteString(Uint8Array.of(size === 128 ? 1 : 2, number, ~number, ...body, crc >> 8, crc));
}

const header = (text: string) => block(0, fromByteString(text), 128, 0);
const [first, second] = [block(1, file.subarray(0, 1024)), block(2, file.subarray(1024))];
const YMODEM = [header("Image\x001500 0"), "", first, second, EOT, header("")];

/** Runs a script while a sender sends `pieces`. An empty piece is a silence, and so is all that follows the last. */
async function receive(script: string, pieces: readonly string[], size = 1 << 20) {
  const session = createSession({ commands: serialCommands, board: { banks: [{ base: 0, size }] } });
  const bytes = pieces.flatMap((piece) => (piece ? [...fromByteString(piece)] : [undefined])).reverse();
  session.shell.terminal.read = async () => bytes.pop();
  const output = await session.run(script);
  return { output, session, codes: session.findings.map(({ code }) => code) };
}

// Unlike its manual page of 2021, today's U-Boot prints no statistics, gives the start address, and can fail.
test("loady takes a file, and sets filesize", async () => {
  const { output, session } = await receive("loady 64000 115200; echo $? ${filesize}", YMODEM);
  expect(output).toBe(`## Ready for binary (ymodem) download to 0x00064000 at 115200 bps...
C${ACK}C${ACK.repeat(4)}C${ACK}## Total Size      = 0x000005dc = 1500 Bytes
## Start Addr      = 0x00064000
0 5dc
`);
  expect(session.shell.memory.read(0x64000, 1501)).toEqual(concatBytes([file, Uint8Array.of(0)]));
  expect(session.shell.memory.sourceAt(0x64000)).toBe("ymodem Image");
});

test("another speed is switched to with Enter, and back with Escape", async () => {
  const { output } = await receive("setenv loadaddr 100; loady $loadaddr 9600", ["x\r", ...YMODEM, "", "\x1b"]);
  expect(output).toMatch(/^## Switch baudrate to 9600 bps and press ENTER ...\n.* to 0x00000100 at 9600 bps/);
  expect(output).toMatch(/0x00000100\n## Switch baudrate to 115200 bps and press ESC ...\n$/);
});

test("a corrupt block is asked for again, and a repeated one is dropped", async () => {
  const corrupt = `${first.slice(0, 9)}?${first.slice(10)}`;
  const { output, session } = await receive("loadx", [corrupt, first, first, second, EOT]);
  expect(output).toContain(`...\nCC${ACK.repeat(5)}## Total Size      = 0x000005dc`);
  expect(session.shell.memory.read(0, 1500)).toEqual(file);
});

test("XMODEM loses padding bytes at the end of any block", async () => {
  const { output } = await receive("loadx", [
    block(1, file.subarray(0, 100), 128),
    block(2, file.subarray(0, 126), 128),
    EOT,
  ]);
  expect(output).toContain("= 228 Bytes");
});

test.each([
  ["loady", ["\x03\x03\x03"], "Cancelled"],
  ["loadx", [first, CAN.repeat(3)], "Cancelled"],
  ["loadx", [first, second.slice(0, 99)], "Timed out"],
  ["loadx", Array<string>(20).fill(second), "Block sequence error"],
  ["loady", YMODEM.slice(0, -1), "Timed out"],
])("%s fails cleanly (%#)", async (command, pieces, reason) => {
  const { output, codes } = await receive(`${command}; echo $? $filesize`, pieces);
  expect(output).toContain(`\n${reason}\n## Binary (${command.at(-1)}modem) download aborted\n1\n`);
  expect(codes).toEqual(["serial-transfer-failed"]);
});

test("with no sender, loady calls for a CRC ten times, then for a sum, until loadxy_timeout", async () => {
  const { output, session } = await receive("setenv loadxy_timeout 60; loady", []);
  expect(output).toContain(`...\n${"C".repeat(10)}${"\x15".repeat(4)}\nTimed out\n`);
  expect(session.shell.clock.now / SECOND).toBeLessThan(65);
  expect((await receive("setenv loadxy_timeout 0; loadx", [])).session.ending?.outcome).toBe("hang");
});

test("a file that runs off the end of RAM crashes the board", async () => {
  const { session, codes } = await receive("loady 0", YMODEM, 1200);
  expect([session.ending?.outcome, ...codes]).toEqual(["crash", "transfer-too-large"]);
});

test("a block that is damaged anywhere past its first byte is not taken", async () => {
  const random = new Random(4);
  for (const at of [1, 2, 1027, 1028, ...Array.from({ length: 20 }, () => 1 + random.below(1028))]) {
    const damaged = toByteString(fromByteString(first).with(at, first.charCodeAt(at) ^ (1 + random.below(255))));
    // After a bad block number, the board waits for silence before it asks again.
    const { session } = await receive("loady 0", YMODEM.toSpliced(2, 0, damaged, ...(at < 3 ? [""] : [])));
    expect(toByteString(session.shell.memory.read(0, 1500))).toBe(toByteString(file));
  }
});

test("the address is $loadaddr, or else the board's", async () => {
  expect((await receive("setenv loadaddr 2000; loady", YMODEM)).output).toContain("Start Addr      = 0x00002000");
  expect((await receive("setenv loadaddr; loady", YMODEM)).output).toContain("Start Addr      = 0x00000000");
});

test.each([
  ["loady", YMODEM],
  ["loadx", [first, second, EOT]],
])("fuzz: %s ends with a size or a reason, whatever comes down the line", (command, pieces) =>
  fuzz(
    [fromByteString(pieces.join(""))],
    async (bytes) => {
      const { output } = await receive(command, [toByteString(bytes)]);
      expect(output).toMatch(/## (Start Addr .*|Binary .* download aborted)\n$/);
    },
    { runs: 40, refusals: [] },
  ),
);
