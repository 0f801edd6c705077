import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import { LiveTerminal } from "@dryboot/ucmd-core";
import { parseListenAddress } from "./network.ts";
import { writeError } from "./output.ts";
import { listenAt } from "./sockets.ts";
import type { HostTerminal } from "./terminals.ts";

/** Output for a client that has stopped reading is dropped past this, as a serial line would drop it. */
const MAX_BACKLOG = 8 << 20;

/** The serial line over TCP, for one client at a time. It resolves when the first client connects. */
export async function listeningTerminal(address: string): Promise<HostTerminal> {
  let client: Socket | undefined;
  const terminal = new LiveTerminal((text) => {
    if (client && client.writableLength < MAX_BACKLOG) client.write(text.replaceAll("\n", "\r\n"), "latin1");
  });
  const server = createServer({ noDelay: true }, (socket) => {
    // A new client takes the line over, so one that vanished cannot hold it.
    client?.destroy();
    client = socket;
    socket.on("data", (bytes) => terminal.type(bytes.toString("latin1")));
    socket.on("error", () => socket.destroy());
    socket.on("close", () => {
      if (client === socket) client = undefined;
    });
  });
  writeError(`Serial line on ${await listenAt(server, parseListenAddress(address), "--listen")}\n`);
  await once(server, "connection");
  const leave = () => terminal.end();
  process.once("SIGINT", leave).once("SIGTERM", leave);
  return {
    terminal,
    close() {
      process.off("SIGINT", leave).off("SIGTERM", leave);
      client?.destroySoon();
      server.close();
    },
  };
}
