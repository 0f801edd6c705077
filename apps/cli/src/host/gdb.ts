import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { type Firmware, GdbStub } from "@dryboot/boards/firmware";
import { parseListenAddress } from "./network.ts";
import { writeError } from "./output.ts";

/** Listens for one GDB. The processor stays halted until that GDB lets it go. */
export async function serveGdb(address: string, { cpu }: Firmware): Promise<{ stub: GdbStub; close(): void }> {
  let client: Socket | undefined;
  const stub = new GdbStub(cpu, (text) => client?.write(text, "latin1"));
  const server = createServer({ noDelay: true }, (socket) => {
    client?.destroy();
    client = socket;
    let spoke = false;
    socket.on("data", (bytes) => {
      if (!spoke) server.close();
      spoke = true;
      stub.receive(bytes.toString("latin1"));
    });
    socket.on("error", () => socket.destroy());
    // One that only looked whether the port is open is no GDB.
    socket.on("close", () => spoke && stub.detach());
  });
  await once(server.listen(parseListenAddress(address)), "listening");
  const { address: host, port } = server.address() as AddressInfo;
  writeError(`Waiting for GDB on ${host}:${port}\n`);
  return {
    stub,
    close() {
      client?.destroySoon();
      server.close();
    },
  };
}
