import { fromByteString, hex } from "@dryboot/bytes";

/** The longest packet that either side may send. */
export const PACKET_SIZE = 0x4000;

export interface PacketHandlers {
  send(text: string): void;
  packet(body: string): void;
  /** Ctrl-C. */
  interrupt(): void;
}

const checksum = (body: string) => hex(fromByteString(body).reduce((sum, byte) => sum + byte, 0) & 0xff, 2);

/** The framing of GDB's remote protocol, `$body#sum`, over byte strings. */
export class PacketLink {
  acknowledges = true;
  readonly #handlers: PacketHandlers;
  /** What has come since a `$`. */
  #partial: string | undefined;
  #lastSent = "";

  constructor(handlers: PacketHandlers) {
    this.#handlers = handlers;
  }

  receive(text: string): void {
    for (const char of text) {
      if (char === "$") this.#partial = "";
      else if (this.#partial !== undefined) this.#extend(this.#partial + char);
      else if (char === "\x03") this.#handlers.interrupt();
      else if (char === "-") this.#handlers.send(this.#lastSent);
    }
  }

  send(body: string): void {
    this.#lastSent = `$${body}#${checksum(body)}`;
    this.#handlers.send(this.#lastSent);
  }

  #extend(partial: string): void {
    const ended = partial.at(-3) === "#";
    this.#partial = ended || partial.length > PACKET_SIZE + 3 ? undefined : partial;
    if (this.#partial !== undefined) return;
    const body = partial.slice(0, -3);
    const intact = ended && checksum(body) === partial.slice(-2).toLowerCase();
    if (this.acknowledges) this.#handlers.send(intact ? "+" : "-");
    if (intact) this.#handlers.packet(body);
  }
}
