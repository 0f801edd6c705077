import type { ByteSource } from "@dryboot/bytes";
import { Disks, diskCommands } from "@dryboot/disk-fs/commands";
import { Storage } from "@dryboot/register-bus";
import { createSession, type UbootVersion } from "@dryboot/ucmd-core";
import { mmcCommands } from "../src/commands/index.ts";
import { Card, MmcDisk, type SlotOptions } from "../src/index.ts";

interface Options {
  readonly version?: UbootVersion;
  /** Changes to slot 0. */
  readonly slot?: Partial<SlotOptions>;
  readonly image?: ByteSource;
}

/** A board with a 16 GB eMMC in slot 0, an empty slot 1, and an SD card in slot 2. */
export function withCards({ version = "2026.07", slot, image }: Options = {}) {
  const storages = new Map<string, Storage>();
  const storage = (name: string, size: number, source?: ByteSource) => {
    storages.set(name, storages.get(name) ?? new Storage({ name, size, source }));
    return storages.get(name);
  };
  let powered = { protectedBootAreas: 0 };

  function start() {
    const emmc = new Card({ type: "emmc", user: storage("emmc", 30_777_344 * 512, image), storage, powered });
    const sd = new Card({ type: "sd", user: storage("sd", 1 << 30), storage });
    const slots = [
      { number: 0, card: () => emmc, ...slot },
      { number: 1, card: () => undefined },
      { number: 2, card: () => sd, controller: slot?.controller },
    ];
    const session = createSession({
      board: { version },
      commands: [...mmcCommands(() => disks), ...diskCommands(() => disks)],
    });
    const disks: Disks = new Disks(session.shell, (host) => slots.map((options) => new MmcDisk(host, options)));
    return { session, emmc };
  }

  let now = start();
  return {
    run: (script: string) => now.session.run(script),
    status: (script: string) => now.session.run(script).then(() => now.session.ending?.status),
    /** The first byte of a sector of the current card and area, in hexadecimal. */
    byteAt: async (sector: string) =>
      /: (\w\w)\s+.\n$/.exec(await now.session.run(`mmc read 100000 ${sector} 1; md.b 100000 1`))?.[1],
    found: () => now.session.findings.map(({ code }) => code),
    card: () => now.emmc,
    reset({ cold = false } = {}) {
      if (cold) powered = { protectedBootAreas: 0 };
      now = start();
    },
  };
}
