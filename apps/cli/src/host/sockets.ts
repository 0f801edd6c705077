import { createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { InputError } from "@dryboot/bytes";
import type { Connection, Datagram, TftpChannel } from "@dryboot/file-transfer";
import type { Endpoint } from "./network.ts";
import { writeError } from "./output.ts";

/** Packets that nobody has read are dropped past this, as a network card would drop them. */
const MAX_QUEUED = 1024;
const MAX_CLIENTS = 16;

/** A UDP socket that sends to one host, and hears no other. */
export async function openTftpChannel({ host, port: requestPort }: Endpoint): Promise<TftpChannel> {
  const { address } = await lookup(host, 4).catch(() => {
    throw new InputError(`--tftp-server: cannot find the address of "${host}"`);
  });
  const queue: Omit<Datagram, "waited">[] = [];
  let wake: (() => void) | undefined;
  let sent: Promise<unknown> = Promise.resolve();
  const socket = createSocket("udp4", (bytes, from) => {
    if (from.address !== address || queue.length >= MAX_QUEUED) return;
    queue.push({ port: from.port, bytes });
    wake?.();
  });
  await once(socket.bind(0, address.startsWith("127.") ? "127.0.0.1" : undefined), "listening");
  // To the board, a packet that cannot be sent is a packet lost.
  socket.on("error", () => {});
  return {
    waits: true,
    send(bytes, port = requestPort) {
      if (port > 0) sent = new Promise((resolve) => socket.send(bytes, port, address, resolve));
    },
    async receive(timeout) {
      const started = performance.now();
      if (queue.length === 0) {
        let timer: NodeJS.Timeout | undefined;
        await new Promise<void>((resolve) => {
          wake = resolve;
          timer = setTimeout(resolve, timeout);
        });
        clearTimeout(timer);
      }
      const datagram = queue.shift();
      return datagram && { ...datagram, waited: performance.now() - started };
    },
    // The last acknowledgement must leave first.
    close: () => void sent.then(() => socket.close()),
  };
}

async function* chunksOf(socket: Socket): AsyncGenerator<Uint8Array> {
  try {
    yield* socket;
  } catch {
    // A connection that breaks has ended like any other.
  }
}

/** Starts a server where an option asks, and returns its `HOST:PORT`. */
export async function listenAt(server: Server, endpoint: Endpoint, option: string): Promise<string> {
  await once(server.listen(endpoint), "listening").catch((error: Error) => {
    throw new InputError(`${option}: ${error.message.replace(/^\w+ E\w+: /, "")}`);
  });
  const { address, port } = server.address() as AddressInfo;
  return `${address.includes(":") ? `[${address}]` : address}:${port}`;
}

export async function listenForNbd(endpoint: Endpoint, accept: (connection: Connection) => void) {
  const clients = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    clients.add(socket);
    socket.on("error", () => socket.destroy()).on("close", () => clients.delete(socket));
    accept({
      input: chunksOf(socket),
      write: (bytes) => new Promise((resolve) => socket.write(bytes, () => resolve())),
      close: () => socket.destroy(),
    });
  });
  server.maxConnections = MAX_CLIENTS;
  writeError(`Disk on nbd://${await listenAt(server, endpoint, "--nbd")}\n`);
  return {
    close() {
      server.close();
      for (const client of clients) client.destroy();
    },
  };
}
