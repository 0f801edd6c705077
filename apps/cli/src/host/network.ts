import { setTimeout } from "node:timers/promises";
import type { BoardHost } from "@dryboot/boards";
import { InputError } from "@dryboot/bytes";
import type { Command } from "commander";

export interface NetworkFlags {
  readonly tftp?: string;
  readonly tftpServer?: string;
  readonly nbd?: string;
}

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

const TFTP_PORT = 69;

export function addNetworkOptions(command: Command): void {
  command
    .option("--tftp-server <host[:port]>", "a real TFTP server, which gets all of the board's TFTP requests")
    .option("--nbd <[host:]port>", "where `ums` serves its disk over NBD, on loopback unless a host is given");
}

/** `PORT` or `HOST:PORT`. The host is loopback unless given. */
export function parseListenAddress(text: string): Endpoint {
  const [, host = "127.0.0.1", port] = /^(?:\[?(.+?)\]?:)?(\d+)$/.exec(text) ?? [];
  if (port === undefined || Number(port) > 0xffff) throw new InputError(`"${text}" is not a port, or HOST:PORT`);
  return { host, port: Number(port) };
}

function parseServerAddress(text: string): Endpoint {
  const [, host, port = TFTP_PORT] = /^(?!\d+$)([\w.-]+)(?::([1-9]\d*))?$/.exec(text) ?? [];
  if (host === undefined || Number(port) > 0xffff) throw new InputError(`"${text}" is not a host, or HOST:PORT`);
  return { host, port: Number(port) };
}

const sockets = () => import("./sockets.ts");

/** The board's ways out to real sockets. There are none but those that the flags name. */
export function networkHost({ tftp, tftpServer, nbd }: NetworkFlags): BoardHost {
  if (tftp !== undefined && tftpServer !== undefined) throw new InputError("give --tftp or --tftp-server, not both");
  const server = tftpServer === undefined ? undefined : parseServerAddress(tftpServer);
  const disk = nbd === undefined ? undefined : parseListenAddress(nbd);
  return {
    tftpServer: server && (async () => (await sockets()).openTftpChannel(server)),
    usbHost: disk && { listen: async (accept) => (await sockets()).listenForNbd(disk, accept), sleep: setTimeout },
  };
}
