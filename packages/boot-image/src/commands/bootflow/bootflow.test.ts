import { fromByteString } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { bench, kernel, overlayOn, tree } from "../../../test/bench.ts";
import { encodeScriptImage } from "../../index.ts";
import { treeAt } from "../ram.ts";

const ADDRESSES = "setenv kernel_addr_r 400000; setenv fdt_addr_r 1000000; setenv fdtoverlay_addr_r 1100000";

const menu = `default new
label old
  kernel /Image
  fdt /tree
  fdtoverlays /uart
  append root=\${root}
label new
  kernel /Image.new
`;

test("a label whose kernel is missing gives way to the next, with a finding on its line", async () => {
  const disk = {
    "/boot/extlinux/extlinux.conf": fromByteString(menu),
    "/Image": kernel,
    "/tree": tree,
    "/uart": overlayOn("uart"),
  };
  const session = bench({}, { disk });
  await session.run(`${ADDRESSES}; setenv root /dev/sda; bootflow scan -b`);
  const { handoff } = session.ending;
  expect(handoff).toMatchObject({ bootargs: "root=/dev/sda", kernel: { source: "mmc 0:1 /Image" } });
  const given = treeAt(session.shell, handoff.fdt.address);
  expect(given.text(given.node("/uart"), "status")).toBe("okay");
  expect(session.findings).toMatchObject([{ code: "extlinux-file-missing", line: 7 }]);
});

test("a script learns where it was found", async () => {
  const session = bench(
    {},
    { disk: { "/boot/boot.scr": encodeScriptImage("echo $devtype $devnum:$distro_bootpart $prefix") } },
  );
  expect(await session.run("bootflow scan -l; bootflow select 0; bootflow boot")).toContain(
    "with script\nmmc 0:1 /boot/\n",
  );
});

test("an EFI program is tried only on a board that has bootefi", async () => {
  const disk = { "/EFI/BOOT/BOOTAA64.EFI": kernel };
  const bootefi = { name: "bootefi", usage: "", run: (shell, argv) => shell.print(`${argv.join(" ")}\n`) ?? 1 };
  expect(await bench({}, { disk, commands: [bootefi] }).run(`${ADDRESSES}; bootflow scan -b`)).toContain(
    "bootefi 400000\n",
  );
  const without = bench({}, { disk });
  await without.run(`${ADDRESSES}; bootflow scan -b`);
  expect(without.codes()).toEqual(["nothing-to-boot"]);
});
