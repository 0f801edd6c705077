import fc from "fast-check";
import { expect, test } from "vitest";
import { parseBootMenu } from "./extlinux.ts";

async function parse(text, included = {}) {
  const complaints = [];
  const menu = await parseBootMenu(
    { name: "main", text },
    {
      obeysPrompt: true,
      complain: (line) => complaints.push(line),
      include: async (name) => (Object.hasOwn(included, name) ? { name, text: included[name] } : undefined),
    },
  );
  return { menu, complaints };
}

test("keywords have any case, and `initrd=` in the command line names the initrd", async () => {
  const { menu } = await parse("# note\nTIMEOUT 30\nLabel a\n MENU label First one\n Linux /k\n append initrd=/i ro\n");
  expect(menu).toMatchObject({
    timeout: 30,
    labels: [{ name: "a", title: "First one", kernel: "/k", initrd: "/i", line: 3 }],
  });
});

test("a CR or a blank at the end of a line is part of its value", async () => {
  const { menu } = await parse("label a\r\n kernel /k \n");
  expect(menu.labels).toMatchObject([{ name: "a\r", kernel: "/k " }]);
});

test("a word that no label takes ends the label, so what follows is lost", async () => {
  const { menu, complaints } = await parse("label a\n options quiet\n kernel /k\n");
  expect(menu.labels[0].kernel).toBeUndefined();
  expect(complaints).toEqual(["Ignoring unknown command:  options\n", "Ignoring unknown command:  kernel\n"]);
});

test("a file that includes itself is given up", async () => {
  expect(await parse("include loop", { loop: "include loop" })).toEqual({
    menu: undefined,
    complaints: ["Maximum nesting (16) exceeded\n"],
  });
});

test("any jumble of keywords gives a menu or a complaint", async () => {
  const word = fc.constantFrom(
    ..."label menu default kernel append include timeout title fdt initrd x # \n \n \r \t".split(" "),
  );
  const check = async (words) => {
    const { menu, complaints } = await parse(words.join(" "));
    expect(menu !== undefined || complaints.length > 0).toBe(true);
  };
  await fc.assert(fc.asyncProperty(fc.array(word, { maxLength: 30 }), check), { numRuns: 500 });
});
