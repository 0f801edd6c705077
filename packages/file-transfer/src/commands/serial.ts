import { concatBytes, formatSize, hex } from "@dryboot/bytes";
import { MILLISECOND, SECOND } from "@dryboot/register-bus";
import { type Command, FAILURE, parseDecimal, type Shell, SUCCESS } from "@dryboot/ucmd-core";
import type { SerialLine } from "../driver/modem-link.ts";
import { type ModemOptions, receiveFile } from "../driver/modem-receiver.ts";
import { serialFailed, tooLarge } from "../findings.ts";

type Protocol = ModemOptions["protocol"];

const FAULT_TEXTS = {
  timeout: "Timed out",
  end: "End of file",
  cancelled: "Cancelled",
  framing: "Invalid framing",
  checksum: "CRC/checksum error",
  sequence: "Block sequence error",
} as const;

const BITS_PER_BYTE = 10;
/** Time for the sender to exit, so that it does not swallow what is printed next. */
const SETTLING = 250 * MILLISECOND;

const upperHex = (value: number) => hex(value, 8).toUpperCase();

function consoleLine(shell: Shell, baud: number): SerialLine {
  return {
    write: (byte) => shell.print(String.fromCharCode(byte)),
    async read(timeout) {
      const byte = await shell.readByte(timeout * MILLISECOND);
      if (byte !== undefined) shell.clock.advance(Math.round((BITS_PER_BYTE * SECOND) / baud), "serial_read");
      // On a silent line, this is true only of a terminal that has gone for good.
      else if (shell.interrupted()) shell.halt({ outcome: "prompt" });
      return byte;
    },
  };
}

/** Returns whether the file arrived. */
async function download(shell: Shell, protocol: Protocol, address: number, baud: number): Promise<boolean> {
  const room = shell.freeAt(address);
  const pieces: Uint8Array[] = [];
  let size = 0;
  shell.terminal.setBinary?.(true);
  const { fault, fileName } = await receiveFile(consoleLine(shell, baud), {
    protocol,
    timeout: 1000 * parseDecimal(shell.env.get("loadxy_timeout") ?? "90") || Infinity,
    store(data) {
      size += data.length;
      if (size <= room) pieces.push(data);
      return size <= room;
    },
  }).finally(() => shell.terminal.setBinary?.(false));
  const name = fileName ?? "the file";
  if (pieces.length > 0) shell.memory.loadFile(address, concatBytes(pieces), `${protocol} ${fileName ?? "transfer"}`);
  if (fault === "no-room") {
    // U-Boot makes no check here, and writes on until it has destroyed itself or hit a bad address.
    shell.report(tooLarge(`${name} does not fit the ${formatSize(room)} of RAM that are free at 0x${hex(address)}`));
    shell.halt({ outcome: "crash" });
  }
  await shell.delay(SETTLING);
  if (fault) {
    shell.print(`\n${FAULT_TEXTS[fault]}\n`);
    shell.report(serialFailed(`${FAULT_TEXTS[fault]}, after ${size} bytes of ${name}`));
    return false;
  }
  shell.print(`## Total Size      = 0x${hex(size, 8)} = ${size} Bytes\n`);
  shell.env.setHex("filesize", size);
  return true;
}

async function switchSpeed(shell: Shell, baud: number, key: "ENTER" | "ESC"): Promise<void> {
  shell.print(`## Switch baudrate to ${baud} bps and press ${key} ...\n`);
  while ((await shell.readByte()) !== (key === "ENTER" ? 0x0d : 0x1b));
}

const loadCommand = (name: string, protocol: Protocol): Command => ({
  name,
  maxArgs: 3,
  usage: `load a file over the serial line, by ${protocol.toUpperCase()}`,
  help: "[address [baud]]\n    waits $loadxy_timeout seconds for a sender; Ctrl-C three times gives up",
  async run(shell, [, addressText = shell.env.get("loadaddr"), baudText]) {
    const address = addressText === undefined ? shell.board.loadAddress : shell.parseAddress(addressText);
    const usual = parseDecimal(shell.env.get("baudrate")) || 115200;
    const baud = parseDecimal(baudText) || usual;
    if (baud !== usual) await switchSpeed(shell, baud, "ENTER");
    shell.print(`## Ready for binary (${protocol}) download to 0x${upperHex(address)} at ${baud} bps...\n`);
    const loaded = await download(shell, protocol, address, baud);
    shell.loadAddress = loaded ? address : 0;
    shell.print(
      loaded ? `## Start Addr      = 0x${upperHex(address)}\n` : `## Binary (${protocol}) download aborted\n`,
    );
    if (baud !== usual) await switchSpeed(shell, usual, "ESC");
    return loaded ? SUCCESS : FAILURE;
  },
});

export const serialCommands: readonly Command[] = [loadCommand("loadx", "xmodem"), loadCommand("loady", "ymodem")];
