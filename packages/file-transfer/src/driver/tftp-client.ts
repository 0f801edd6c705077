import { type ByteSource, readAt } from "@dryboot/bytes";
import { decodeTftp, encodeTftp, PLAIN_BLOCK_SIZE, TFTP_ERROR, type TftpPacket } from "../format/tftp.ts";
import type { TftpChannel } from "../model/channel.ts";

export interface TftpRequest {
  readonly fileName: string;
  /** The default is 1468, which fills an Ethernet frame. */
  readonly blockSize?: number;
  /** Blocks for each acknowledgement, when reading. */
  readonly windowSize?: number;
  /** Milliseconds of silence before a packet is sent again. The default is 5000. */
  readonly timeout?: number;
  /** How often in a row that may happen. The default is 10. */
  readonly retries?: number;
  /** Asks the server for the size of the file, and hears it if the server tells. */
  readonly onSize?: (size: number) => void;
  /** Hears of each block, counted from 1. */
  readonly onBlock?: (number: number) => void;
  readonly onTimeout?: () => void;
}

export type TftpFault =
  | { readonly reason: "refused"; readonly code: number; readonly message: string }
  | { readonly reason: "option"; readonly name: "blksize" | "timeout"; readonly value: number }
  | { readonly reason: "silence" | "no-room" };

/** What reading and writing share: the request, its options, the server's port and the timer. */
class Exchange {
  blockSize = PLAIN_BLOCK_SIZE;
  windowSize = 1;
  readonly #channel: TftpChannel;
  readonly #request: TftpRequest;
  readonly #asked: { timeout: number; blksize: number };
  #port: number | undefined;
  #timeLeft = 0;
  #timeouts = 0;

  constructor(channel: TftpChannel, request: TftpRequest) {
    this.#channel = channel;
    this.#request = request;
    this.#asked = { timeout: Math.floor((request.timeout ?? 5000) / 1000), blksize: request.blockSize ?? 1468 };
    this.progressed();
  }

  opening(kind: "read" | "write", size: number): TftpPacket {
    const { fileName, windowSize = 1, onSize } = this.#request;
    const windowsize = kind === "read" && windowSize > 1 ? windowSize : undefined;
    return { kind, fileName, options: { ...this.#asked, tsize: onSize && size, windowsize } };
  }

  send(packet: TftpPacket): void {
    this.#channel.send(encodeTftp(packet), "fileName" in packet ? undefined : this.#port);
  }

  progressed(): void {
    this.#timeLeft = this.#request.timeout ?? 5000;
    this.#timeouts = 0;
  }

  /** The server's next packet. Whenever the timer runs out, `again` is sent. Only `progressed` winds the timer up. */
  async receive(again: TftpPacket): Promise<TftpPacket | TftpFault> {
    const { timeout = 5000, retries = 10, onTimeout } = this.#request;
    for (;;) {
      const datagram = this.#timeLeft > 0 ? await this.#channel.receive(this.#timeLeft) : undefined;
      if (!datagram) {
        if (++this.#timeouts > retries) return { reason: "silence" };
        onTimeout?.();
        this.#timeLeft = timeout;
        this.send(again);
        continue;
      }
      this.#timeLeft -= datagram.waited;
      const packet = datagram.port === (this.#port ?? datagram.port) ? decodeTftp(datagram.bytes) : undefined;
      if (!packet) continue;
      if (packet.kind === "error") return { reason: "refused", code: packet.code, message: packet.message };
      const first = this.#port === undefined;
      this.#port = datagram.port;
      if (packet.kind !== "options") return packet;
      if (first) return this.#accept(packet) ?? packet;
    }
  }

  #accept({ options }: Extract<TftpPacket, { kind: "options" }>): TftpFault | undefined {
    const { blksize, timeout = this.#asked.timeout, windowsize, tsize } = options;
    const wrongSize = blksize !== undefined && (blksize > this.#asked.blksize || blksize === 0);
    if (wrongSize || timeout !== this.#asked.timeout) {
      this.send({ kind: "error", code: TFTP_ERROR.badOption, message: "Option Negotiation Failed" });
      return wrongSize
        ? { reason: "option", name: "blksize", value: blksize }
        : { reason: "option", name: "timeout", value: timeout };
    }
    this.blockSize = blksize ?? PLAIN_BLOCK_SIZE;
    this.windowSize = windowsize || 1;
    if (tsize) this.#request.onSize?.(tsize);
    return undefined;
  }
}

/** Reads a file. `store` takes each block in turn, and returns whether it had room. Returns nothing on success. */
export async function tftpGet(
  channel: TftpChannel,
  request: TftpRequest,
  store: (block: Uint8Array) => boolean,
): Promise<TftpFault | undefined> {
  const exchange = new Exchange(channel, request);
  let last = exchange.opening("read", 0);
  let [received, acknowledged, complained] = [0, 0, -1];
  const acknowledge = () => {
    acknowledged = received;
    exchange.send(last);
  };
  exchange.send(last);
  for (;;) {
    const packet = await exchange.receive(last);
    if ("reason" in packet) return packet;
    if (packet.kind === "options") {
      last = { kind: "ack", block: 0 };
      acknowledge();
    }
    if (packet.kind !== "data") continue;
    const gap = (packet.block - received - 1) & 0xffff;
    if (gap > 0) {
      // A block from the future means that the window has a hole. The server is told once.
      if (gap < 0x8000 && complained !== received) acknowledge();
      if (gap < 0x8000) complained = received;
      continue;
    }
    last = { kind: "ack", block: ++received };
    request.onBlock?.(received);
    if (!store(packet.data)) return { reason: "no-room" };
    exchange.progressed();
    const final = packet.data.length < exchange.blockSize;
    if (final || received - acknowledged >= exchange.windowSize) acknowledge();
    if (final) return undefined;
  }
}

/** Writes a file. Returns nothing on success. */
export async function tftpPut(
  channel: TftpChannel,
  request: TftpRequest,
  file: ByteSource,
): Promise<TftpFault | undefined> {
  const exchange = new Exchange(channel, request);
  let last = exchange.opening("write", file.size);
  exchange.send(last);
  for (let sent = 0; ; ) {
    const packet = await exchange.receive(last);
    if ("reason" in packet) return packet;
    if (packet.kind === "ack" ? packet.block !== (sent & 0xffff) : packet.kind !== "options") continue;
    const offset = sent * exchange.blockSize;
    if (offset > file.size) return undefined;
    last = {
      kind: "data",
      block: ++sent,
      data: readAt(file, offset, Math.min(exchange.blockSize, file.size - offset)),
    };
    // U-Boot counts a block when the one before it is acknowledged, and an answer to the options is no such thing.
    if (packet.kind === "ack") request.onBlock?.(sent);
    exchange.progressed();
    exchange.send(last);
  }
}
