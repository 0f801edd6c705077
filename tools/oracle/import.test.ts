import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Board, boot, runScript } from "@dryboot/boards";
import { importBoard } from "@dryboot/boards/import";
import { encodeKernelImage } from "@dryboot/boot-image";
import { folderOf } from "@dryboot/bytes";
import { beforeAll, expect, test } from "vitest";
import { describeWith, dryboot, scratchFolder } from "#testing";
import { qemuNeeds, RealUboot } from "./qemu.ts";

const file = (name: string) => ({ name, bytes: readFileSync(name) });

for (const architecture of ["arm64", "arm"] as const) {
  const [, binary] = qemuNeeds(architecture);

  describeWith(qemuNeeds(architecture), `importing Debian's U-Boot for QEMU on ${architecture}`, () => {
    const folder = scratchFolder();
    const real = { log: "", defaults: "", commands: [] as string[] };

    beforeAll(async () => {
      const uboot = await RealUboot.start({ architecture });
      try {
        const type = (line: string) => uboot.type(line, /\n=> $/);
        real.log = "=> ";
        for (const line of ["version", "bdinfo", "printenv", "help"]) real.log += await type(line);
        real.commands = [...(await type("help")).matchAll(/^(\S+) *- /gm)].map(([, name = ""]) => name);
        await type("env default -a");
        real.defaults = (await type("printenv")).replace(/^printenv\n|\nEnvironment size[\s\S]*/g, "");
      } finally {
        uboot.stop();
      }
    }, 120_000);

    test.each([binary, binary.replace("u-boot.bin", "uboot.elf")])(
      "%s has the real defaults and commands",
      async (path) => {
        const { board } = await importBoard([file(path)]);
        const { console } = await runScript(new Board(board), { name: "test", text: "env default -a; printenv" });
        expect(console.replace(/^[\s\S]*## Resetting to default environment\n|\nEnvironment size[\s\S]*/g, "")).toBe(
          real.defaults,
        );
        expect(board).toMatchObject({ architecture, uboot: "2023.01", commands: { only: real.commands } });
      },
    );

    test("the log of a running board agrees with the binary", async () => {
      const { board, text } = await importBoard([{ name: "log", bytes: Buffer.from(real.log) }]);
      const { board: built } = await importBoard([file(binary)]);
      expect(board).toMatchObject({
        architecture,
        ram: [{ base: 0x4000_0000, size: 1 << 30 }],
        commands: built.commands,
        environment: { size: 0x40000, redundant: false, defaults: built.environment?.defaults },
      });
      expect(text).not.toContain("U-Boot counted");
    });

    if (architecture === "arm") return;

    test("the board's own scan boots a disk", async () => {
      const disk = folderOf({
        Image: encodeKernelImage(new Uint8Array(100)),
        "extlinux/extlinux.conf": Buffer.from("label linux\nkernel /Image\nappend quiet\n"),
      });
      const { board } = await importBoard([file(binary)]);
      const [report] = await boot(new Board(board, { media: { virtio0: disk } }));
      expect(report?.handoff).toMatchObject({ bootargs: "quiet", fdt: { source: "the firmware's device tree" } });
    });

    test("the command line writes a board file that it can run", () => {
      writeFileSync(join(folder, "serial.log"), real.log);
      const flags = ["--ram", "2G", "--stub", "qfw=1", "-o", "board.yaml"];
      const { status, stderr } = dryboot(["boards", "import", binary, "serial.log", ...flags], { cwd: folder });
      expect([status, stderr]).toEqual([0, expect.stringContaining("guessed environment.store: ")]);
      const { stdout } = dryboot(["run", "--board", "board.yaml", "-c", "qfw || bdinfo"], { cwd: folder });
      expect(stdout).toContain("-> size     = 0x0000000080000000");
    });
  });
}
