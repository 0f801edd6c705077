import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fromByteString } from "@dryboot/bytes";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import {
  autoboot,
  createSession,
  decodeEnvironment,
  detectEnvironmentLayout,
  encodeEnvironment,
  environmentBootCounter,
} from "../index.ts";

/** A board whose environment lives in `copies`. */
function storedIn(copies, environment = {}) {
  const environmentStore = {
    name: "TEST",
    read: async () => copies.map((copy) => copy.subarray(0, 0x400)),
    peek: async () => copies[0],
    write: async (_, copy, image) => {
      copies[copy] = image;
      return 0;
    },
  };
  const board = {
    environment: { size: 0x400, redundant: copies.length > 1, defaults: { a: "default" }, ...environment },
  };
  return createSession({ board, environmentStore });
}
const blank = () => new Uint8Array(0x400);

test("any variables survive being stored, and their layout is found again", () => {
  const entries = fc
    .dictionary(fc.stringMatching(/^[a-z]\w{0,8}$/), fc.stringMatching(/^[ -~\n\x80-\xff]{1,20}$/), { maxKeys: 6 })
    .map(Object.entries);
  const layouts = fc.record({
    size: fc.constantFrom(0x200, 0x2000),
    redundant: fc.boolean(),
    byteOrder: fc.constantFrom("little", "big"),
  });
  fc.assert(
    fc.property(
      entries.filter((list) => list.length > 0),
      layouts,
      (variables, layout) => {
        const image = encodeEnvironment(variables, layout);
        expect(decodeEnvironment(image, layout)).toEqual(variables);
        expect(detectEnvironmentLayout(Buffer.concat([image, blank()]))).toEqual({ ...layout });
      },
    ),
  );
});

describe("a redundant environment", () => {
  test("alternates, through the wrap of its counter, and falls back to the older copy", async () => {
    const copies = [blank(), blank()];
    for (let n = 1; n <= 258; n++) {
      expect(await storedIn(copies).run(`env load; echo [$n]; setenv n ${n}; saveenv`)).toContain(
        `[${n > 1 ? n - 1 : ""}]`,
      );
    }
    copies[1][20] ^= 1;
    expect(await storedIn(copies).run("env load; echo $n")).toBe("Loading Environment from TEST... OK\n257\n");
  });
});

describe("a bad CRC", () => {
  test("from another size is named", async () => {
    const session = storedIn([encodeEnvironment([["a", "stored"]], { size: 0x1000, redundant: false })]);
    expect(await session.run("env load; echo $a")).toContain(
      "bad CRC, using default environment\n\nFailed (-42)\ndefault\n",
    );
    expect(session.findings[0].message).toBe(
      "The environment was written as 0x1000 bytes, single, but U-Boot reads 0x400 bytes, single",
    );
  });

  test("on a blank medium is no finding", async () => {
    const session = storedIn([blank()]);
    await session.run("env load");
    expect(session.findings).toEqual([]);
  });
});

describe("env import", () => {
  const importing = async (text, command) => {
    const session = createSession();
    session.shell.memory.load(0x1000, fromByteString("x".repeat(8).concat("\nstale=1\n")), "old.txt");
    session.shell.memory.load(0x1000, typeof text === "string" ? fromByteString(text) : text, "uEnv.txt");
    await session.run(command);
    return [Object.fromEntries(session.shell.env.entries()), session.findings.map(({ code }) => code)];
  };

  test("keeps the CR of a CRLF unless given -r", async () => {
    expect(await importing("a=1\r\n", "env import -t 1000 5")).toEqual([{ a: "1\r" }, ["env-crlf"]]);
    expect(await importing("a=1\r\n", "env import -t -r 1000 5")).toEqual([{ a: "1" }, []]);
  });

  test("with no size reads on into stale RAM", async () => {
    expect(await importing("a=1\n", "env import -t 1000")).toEqual([{ a: "1", stale: "1" }, ["env-import-no-size"]]);
  });

  test("-b on an image with a CRC loses the first variable", async () => {
    const image = encodeEnvironment(
      [
        ["a", "1"],
        ["b", "2"],
      ],
      { size: 0x100, redundant: false },
    );
    const [variables, codes] = await importing(image, "env import -b 1000 100");
    expect([variables.a, variables.b, codes]).toEqual([undefined, "2", ["env-import-crc-header"]]);
  });

  test("of RAM that nothing loaded is a finding", async () => {
    expect(await importing("", "env import -t 9000 10")).toEqual([{}, ["unloaded-ram"]]);
  });
});

test("a MAC address can be set once, and must look like one", async () => {
  expect(await createSession().run("setenv ethaddr 1; setenv ethaddr 02:00:00:00:00:01; setenv ethaddr")).toBe(
    '## Error: flags type check failure for "ethaddr" <= "1" (type: m)\n## Error inserting "ethaddr" variable, errno=1\n## Error: Can\'t delete "ethaddr"\n',
  );
});

test("autoboot runs preboot, counts, and turns to altbootcmd past the limit", async () => {
  const copies = [blank()];
  const defaults = {
    preboot: "setenv p pre",
    bootdelay: "-2",
    bootcmd: "setenv ran $p-main",
    altbootcmd: "setenv ran $p-alt",
    bootlimit: "2",
    upgrade_available: "1",
  };
  const ran = [];
  for (let i = 0; i < 3; i++) {
    const { shell } = storedIn(copies, { defaults });
    await shell.env.stored.load();
    await autoboot(shell, environmentBootCounter);
    ran.push(`${shell.env.get("bootcount")} ${shell.env.get("ran")}`);
  }
  expect(ran).toEqual(["1 pre-main", "2 pre-main", "3 pre-alt"]);
});

describeWith(["mkenvimage", "fw_printenv"], "beside the real tools", () => {
  const folder = scratchFolder();

  test.each([[""], ["-r"]])("saveenv writes the bytes of mkenvimage %s, and fw_printenv reads them", async (flag) => {
    const copies = flag ? [blank(), blank()] : [blank()];
    await storedIn(copies).run("env load; setenv b two words; saveenv");
    sh(`printf 'a=default\\nb=two words\\n' | mkenvimage ${flag} -p 0 -s 0x400 -o made.bin -`, folder);
    expect(Buffer.from(copies[0])).toEqual(readFileSync(join(folder, "made.bin")));
    for (const [i, copy] of copies.entries()) writeFileSync(join(folder, `${i}.bin`), copy);
    writeFileSync(join(folder, "config"), copies.map((_, i) => `${folder}/${i}.bin 0 0x400\n`).join(""));
    expect(sh("fw_printenv -c config", folder)).toBe("a=default\nb=two words\n");
  });
});
