import { once } from "node:events";
import { existsSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "@dryboot/bytes";
import { parseListenAddress } from "../host/network.ts";
import { writeOutput } from "../host/output.ts";
import { siteServer } from "../host/site.ts";

export async function webAction(flags: { port: string }): Promise<void> {
  const endpoint = parseListenAddress(flags.port);
  const folder = fileURLToPath(new URL("web", import.meta.url));
  if (!existsSync(join(folder, "index.html")))
    throw new InputError("the web page has not been built; `npm run build` does that", { file: folder });
  const server = siteServer(folder);
  await once(server.listen(endpoint), "listening").catch((error: NodeJS.ErrnoException) => {
    throw error.code === "EADDRINUSE"
      ? new InputError(`port ${endpoint.port} is in use; choose another with --port`)
      : error;
  });
  const { address, port } = server.address() as AddressInfo;
  writeOutput(`dryboot is at http://${address.includes(":") ? `[${address}]` : address}:${port}/ (Ctrl-C stops it)\n`);
  const stop = () => server.close().closeAllConnections();
  process.once("SIGINT", stop).once("SIGTERM", stop);
  await once(server, "close");
}
