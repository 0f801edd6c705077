import { readFileSync, writeFileSync } from "node:fs";
import { InputError } from "@dryboot/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import { encodeTree } from "./encode.ts";
import { FlatTree } from "./flat-tree.ts";
import { applyOverlay } from "./overlay.ts";
import { ROOT } from "./reader.ts";

function withRoom(bytes, size = 0x4000) {
  const roomy = new Uint8Array(size);
  roomy.set(new FlatTree(bytes).opened(size));
  return new FlatTree(roomy);
}

const BASE = { soc: { uart: { phandle: 1, status: "off" } }, __symbols__: { uart: "/soc/uart" } };
const OVERLAY = {
  fragment: { target: 0xffff_ffff, __overlay__: { status: "okay", child: { phandle: 1, self: 1 } } },
  __fixups__: { uart: "/fragment:target:0" },
  __local_fixups__: { fragment: { __overlay__: { child: { self: 0 } } } },
  __symbols__: { child: "/fragment/__overlay__/child" },
};

test("a change that does not fit leaves the tree as it was", () => {
  const bytes = encodeTree(BASE);
  expect(() => new FlatTree(bytes).set(ROOT, "model", "x")).toThrow(/0 bytes free/);
  expect(bytes).toEqual(encodeTree(BASE));
});

test("an overlay's phandles go above the base's, and its labels serve the next overlay", () => {
  const base = withRoom(encodeTree(BASE));
  applyOverlay(base, new FlatTree(encodeTree(OVERLAY)));
  const child = base.node(base.text(base.node("/__symbols__"), "child"));
  expect([base.pathOf(child), base.phandleOf(child), base.number(child, "self")]).toEqual(["/soc/uart/child", 2, 2]);
});

test("damaged trees and overlays end in a typed error or a result", () => {
  const edits = fc.array(fc.tuple(fc.boolean(), fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const check = (changes) => {
    const [base, overlay] = [withRoom(encodeTree(BASE), 400).blob.read(0, 400), encodeTree(OVERLAY)];
    for (const [first, at, byte] of changes) {
      const bytes = first ? base : overlay;
      bytes[at % bytes.length] = byte;
    }
    try {
      const tree = new FlatTree(base);
      applyOverlay(tree, new FlatTree(overlay));
      tree.packed();
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  };
  fc.assert(fc.property(edits, check), { numRuns: 600 });
});

describeWith(["dtc", "fdtput", "fdtoverlay"], "trees beside the real tools", () => {
  const folder = scratchFolder();
  const read = (name) => new Uint8Array(readFileSync(`${folder}/${name}`));
  const decompile = (bytes) => {
    writeFileSync(`${folder}/shown.dtb`, bytes);
    return sh("dtc -q -I dtb -O dts shown.dtb", folder);
  };

  test("encodeTree makes the bytes that dtc makes", () => {
    sh(`echo '/dts-v1/; / { model = "a", "b"; n@1 { reg = <1 2>; flag; el = [ff]; }; };' | dtc -q -o a.dtb`, folder);
    const tree = { model: ["a", "b"], "n@1": { reg: [1, 2], flag: true, el: Uint8Array.of(255) } };
    expect(encodeTree(tree)).toEqual(read("a.dtb"));
  });

  test("random edits give the tree that fdtput gives", () => {
    const edit = fc.tuple(
      fc.constantFrom("set", "set", "rm", "add", "drop"),
      fc.nat(),
      fc.stringMatching(/^[ab]{1,3}$/),
      fc.uint8Array({ maxLength: 9 }),
    );
    const check = (edits) => {
      writeFileSync(`${folder}/real.dtb`, encodeTree(BASE));
      const [tree, commands] = [withRoom(encodeTree(BASE)), ["true"]];
      for (const [verb, pick, name, value] of edits) {
        const nodes = [...tree.walk()];
        const node = nodes[pick % nodes.length].offset;
        const path = tree.pathOf(node);
        if (verb === "set") {
          tree.set(node, name, value);
          commands.push(`fdtput -t bu real.dtb ${path} ${name} ${value.join(" ")}`);
        } else if (verb === "rm" && tree.property(node, name)) {
          tree.remove(node, name);
          commands.push(`fdtput -d real.dtb ${path} ${name}`);
        } else if (verb === "add" && tree.child(node, `n${name}`) === undefined) {
          tree.addNode(node, `n${name}`);
          commands.push(`fdtput -c real.dtb ${path.replace(/\/$/, "")}/n${name}`);
        } else if (verb === "drop" && node !== ROOT) {
          tree.removeNode(node);
          commands.push(`fdtput -r real.dtb ${path}`);
        }
      }
      sh(commands.join("\n"), folder);
      expect(decompile(tree.blob.read(0, tree.size))).toBe(decompile(read("real.dtb")));
    };
    fc.assert(fc.property(fc.array(edit, { minLength: 15, maxLength: 30 }), check), { numRuns: 6 });
  });

  test("stacked overlays give the tree that fdtoverlay gives", () => {
    const sources = {
      base: "/ { a: a { }; b: b { peer = <&a>; }; };",
      one: '/plugin/; &a { c: c { self = <1 &c>; other = <&b &a>; }; }; &{/} { model = "x"; d: d { }; };',
      two: "/plugin/; &c { e: e { up = <&d &e>; }; }; &b { peer = <&e>; };",
    };
    for (const [name, text] of Object.entries(sources))
      sh(`echo '/dts-v1/; ${text}' | dtc -q -@ -O dtb -o ${name}`, folder);
    sh("fdtoverlay -i base -o merged one two", folder);
    const tree = withRoom(read("base"));
    for (const name of ["one", "two"]) applyOverlay(tree, new FlatTree(read(name)));
    expect(decompile(tree.packed())).toBe(decompile(read("merged")));
  });
});
