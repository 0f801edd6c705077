import { readFileSync, writeFileSync } from "node:fs";
import { type ByteSource, readAt, sourceOf } from "@dryboot/bytes";
import { Storage } from "@dryboot/register-bus";
import { createSession, type UbootVersion } from "@dryboot/ucmd-core";
import { Disks, diskCommands } from "../src/commands/index.ts";
import { PlainDisk } from "../src/index.ts";

/** A shell with one disk, `virtio 0`, and again as `usb 0`. A string is the path of an image. */
export function withDisk(image: string | Uint8Array | ByteSource, version: UbootVersion = "2026.07") {
  const given = typeof image === "string" ? readFileSync(image) : image;
  const source = given instanceof Uint8Array ? sourceOf(given) : given;
  const storage = new Storage({ name: "disk", size: source.size, source });
  const session = createSession({
    board: { version },
    commands: diskCommands(() => disks, { interfaces: ["virtio", "usb"] }),
  });
  const { shell } = session;
  const disks: Disks = new Disks(shell, (host) =>
    (["virtio", "usb"] as const).map(
      (name) => new PlainDisk(host, { interface: name, number: 0, storage: () => storage }),
    ),
  );
  const run = async (script: string) => (await session.run(script)).replace(/ in \d+ ms.*/g, "");
  return {
    session,
    disks,
    storage,
    run,
    /** The codes of the findings so far. */
    found: () => [...new Set(session.findings.map(({ code }) => code))],
    /** Puts bytes in RAM at address 0. */
    hold: (bytes: Uint8Array) => shell.memory.load(0, bytes, "data"),
    /** What `load` brings, or nothing if it fails. */
    async load(path: string, device = "0") {
      await run(`load virtio ${device} 4000000 "${path}"`);
      return session.ending?.status === 0
        ? shell.memory.read(0x400_0000, shell.env.getHex("filesize") ?? 0)
        : undefined;
    },
    saveAs: (path: string) => writeFileSync(path, readAt(storage)),
  };
}
