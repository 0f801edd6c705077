import { writeUint } from "@dryboot/bytes";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bench, body, fit, gzip, initrd, kernel, overlayOn, sha256, tree } from "../../../test/bench.ts";
import { encodeKernelImage, encodeLegacyImage, encodeScriptImage, ROOT } from "../../index.ts";
import { treeAt } from "../ram.ts";

const uImage = encodeLegacyImage(gzip(kernel), { arch: "arm64", compression: "gzip", load: 0x40_0000 });
const files = {
  kernel,
  initrd,
  tree,
  fit,
  uImage,
  packed: gzip(kernel),
  uart: overlayOn("uart"),
  wrong: overlayOn("spi"),
};
const LOAD = "get 400000 kernel; get 1000000 tree; get 2000000 initrd";
const BOOT = "booti 400000 2000000:$filesize 1000000";

async function run(script, options, extra = {}) {
  const session = bench({ ...files, ...extra }, options);
  return Object.assign(session, { printed: await session.run(script) });
}

describe("the hand-off", () => {
  test.each([
    ["booti", `${LOAD}; ${BOOT}`],
    [
      "booti, unpacking",
      `setenv kernel_comp_addr_r 8000000; setenv kernel_comp_size 100000; ${LOAD.replace("kernel", "packed")}; ${BOOT}`,
    ],
    ["a uImage", `get 3000000 uImage; ${LOAD}; bootm 3000000 2000000:$filesize 1000000`],
    ["a FIT", "get 3000000 fit; bootm 3000000"],
  ])("of %s has the hashes of the files", async (_, script) => {
    const { ending, findings } = await run(`setenv bootargs quiet; ${script}`);
    expect(ending.handoff).toMatchObject({
      bootargs: "quiet",
      kernel: { address: 0x40_0000, size: kernel.length, sha256: sha256(kernel) },
      initrd: { size: initrd.length, sha256: sha256(initrd) },
      fdt: { originalSha256: sha256(tree) },
    });
    expect(findings).toEqual([]);
  });

  test("has the tree's own command line when $bootargs is not set", async () => {
    const { ending } = await run(
      `${LOAD}; fdt addr 1000000; fdt resize; fdt mknode / chosen; fdt set /chosen bootargs own; ${BOOT}`,
    );
    expect(ending.handoff.bootargs).toBe("own");
  });

  test("has a FIT's tree with the overlays named after #", async () => {
    const { ending, shell } = await run("get 3000000 fit; bootm 3000000#a#uart");
    const given = treeAt(shell, ending.handoff.fdt.address);
    expect(given.text(given.node("/uart"), "status")).toBe("okay");
  });

  test("comes after other parts' fix-ups and steps, and after $fakegocmd", async () => {
    const session = bench(files);
    session.context.treeFixups.push((_, given) => given.set(ROOT, "model", "fixed"));
    session.context.beforeHandoff.push((shell) => shell.print("step\n"));
    const printed = await session.run(`setenv fakegocmd fdt print / model; ${LOAD}; ${BOOT}`);
    expect(printed).toMatch(
      /step\n\nStarting kernel ... \(fake run for tracing\)\n\nmodel = "fixed"\n\nStarting kernel/,
    );
  });

  test("of a RISC-V kernel is at its offset from the start of RAM", async () => {
    const riscv = encodeKernelImage(body, { architecture: "riscv64", textOffset: 0x20_0000 });
    const { ending } = await run(`${LOAD}; ${BOOT}`, { architecture: "riscv64" }, { kernel: riscv });
    expect(ending.handoff.kernel).toMatchObject({ address: 0x20_0000, sha256: sha256(riscv) });
  });

  test("of a zImage is by bootz", async () => {
    const zImage = kernel.slice();
    for (const [i, word] of [0x016f_2818, 0, zImage.length].entries())
      writeUint(zImage, 0x24 + 4 * i, 4, "little", word);
    const { ending } = await run(`${LOAD}; bootz 400000 - 1000000`, { architecture: "arm" }, { kernel: zImage });
    expect(ending.handoff).toMatchObject({ command: "bootz", kernel: { sha256: sha256(zImage) }, initrd: undefined });
  });
});

describe("findings", () => {
  test.each([
    [
      "a kernel loaded over the initrd",
      "get 418000 initrd; get 400000 kernel; get 1000000 tree\nbooti 400000 418000:1b51 1000000",
      "load-overlap",
      /^kernel .* overwrote .* of initrd/,
    ],
    [
      "a tree loaded over the kernel",
      "get 400000 kernel; get 410000 tree; booti 400000 - 410000",
      "load-overlap",
      /^tree .* overwrote .* of kernel/,
    ],
    [
      "a kernel unpacked over the initrd",
      "get 3000000 uImage; get 410000 initrd; get 1000000 tree; bootm 3000000 410000:1b51 1000000",
      "load-overlap",
      /uImage .* overwrote all of initrd/,
    ],
    [
      "a kernel unpacked over the tree",
      "get 3000000 uImage; get 410000 tree; bootm 3000000 - 410000",
      "load-overlap",
      /uImage .* overwrote all of tree/,
    ],
    ["a kernel unpacked over itself", "get 404000 uImage; bootm 404000", "load-overlap", /its own compressed data/],
    [
      "a tree in the kernel's BSS",
      "get 400000 kernel; get 600000 tree; booti 400000 - 600000",
      "load-overlap",
      /with its BSS/,
    ],
    [
      "an initrd with a later file's size",
      `${LOAD}; get 1000000 tree; ${BOOT}`,
      "initrd-size",
      /initrd is .* later load/,
    ],
    ["an initrd with no size", `${LOAD}; booti 400000 2000000 1000000`, "image-refused", /no size is given/],
    ["a tree that was never loaded", "get 400000 kernel; booti 400000 - 1000000", "unloaded-ram", /the device tree/],
    [
      "an overlay with no room",
      "get 1000 tree; get 8000 uart; fdt addr 1000; fdt apply 8000",
      "fdt-no-space",
      /tree is now ruined/,
    ],
    [
      "an overlay for another board",
      "get 1000 tree; get 8000 wrong; fdt addr 1000 999; fdt apply 8000",
      "fdt-overlay-failed",
      /no label &spi/,
    ],
    [
      "a boot after a failed overlay",
      `${LOAD}; get 8000 wrong; fdt addr 1000000; fdt apply 8000; booti 400000 - 1000000`,
      "fdt-ruined",
      /^tree is no longer/,
    ],
  ])("name %s", async (_, script, code, message) => {
    const { findings } = await run(script);
    expect(findings).toContainEqual(expect.objectContaining({ code, message: expect.stringMatching(message) }));
  });

  test("point at the line of a script image that has CRLF", async () => {
    const { findings } = await run("get 1000 boot; source 1000", {}, { boot: encodeScriptImage("echo a\necho b\r\n") });
    expect(findings).toMatchObject([{ code: "script-encoding", file: "boot", line: 2 }]);
  });
});

test("a kernel larger than the limit resets the board", async () => {
  const session = bench(files);
  session.context.config.maxKernelSize = 0x1000;
  expect(await session.run("get 3000000 fit; bootm 3000000")).toContain(
    "Image too large: increase CONFIG_SYS_BOOTM_LEN",
  );
  expect(session.ending.outcome).toBe("reset");
});

test.each([
  ["fit", "iminfo 3000000; imxtract 3000000 tree 8000; source 3000000:tree; bootm 3000000#a#uart"],
  ["uImage", "iminfo 3000000; source 3000000; bootm 3000000 - 1000000"],
  ["tree", "fdt addr 3000000; fdt print; fdt resize; fdt set / a b; fdt rm /uart; booti 400000 - 3000000"],
  ["kernel", "booti 3000000 - 1000000"],
])("damage to the headers of %s ends as a board would", async (name, script) => {
  const edits = fc.array(fc.tuple(fc.integer({ min: -900, max: name === "fit" ? 200 : 64 }), fc.nat(255)), {
    maxLength: 4,
  });
  const check = async (changes) => {
    const damaged = files[name].slice();
    for (const [at, byte] of changes) damaged[(at + 900 * damaged.length) % damaged.length] = byte;
    const { ending } = await run(`setenv verify n; ${LOAD}; get 3000000 damaged; ${script}`, {}, { damaged });
    expect(["handoff", "prompt", "reset", "crash"]).toContain(ending.outcome);
  };
  await fc.assert(fc.asyncProperty(edits, check), { numRuns: 60 });
});

test("`fdt checksign` needs a configuration, and says that it checks no signature", async () => {
  const { printed, codes } = await run(
    "get 1000000 tree; fdt addr -q 1000000; fdt checksign; get 1000000 fit; fdt checksign; echo $?",
  );
  expect(printed).toBe("Could not find configuration node: FDT_ERR_NOTFOUND\n0\n");
  expect(codes()).toEqual(["signature-unchecked"]);
});
