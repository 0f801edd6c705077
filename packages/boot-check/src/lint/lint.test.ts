import { Board, builtinBoard } from "@dryboot/boards";
import { encodeScriptImage, encodeTree } from "@dryboot/boot-image";
import { InputError } from "@dryboot/bytes";
import { encodeEnvironment } from "@dryboot/ucmd-core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { text } from "../../test/boards.ts";
import { lint, lintRules, toSarif } from "../index.ts";

const found = async (contents, name = "boot.cmd", options = {}) =>
  (await lint([{ name, bytes: typeof contents === "string" ? text(contents) : contents }], options)).map(
    ({ code, line }) => `${line} ${code}`,
  );

test.each(lintRules.map((rule) => [rule.code, rule]))(
  "%s is found in its example, and not once that is mended",
  async (code, rule) => {
    expect((await found(rule.example)).map((finding) => finding.split(" ")[1])).toEqual([code]);
    expect(await found(rule.mended)).toEqual([]);
  },
);

describe("lint finds", () => {
  test.each([
    ["load mmc 0 $loadaddr a && bootm || run bootcmd", ["1 and-or"]],
    ["test -e mmc 0 a &&\n  echo found", ["1 and-or"]],
    ["if test -e mmc 0 a && test -e mmc 0 b || true; then echo; fi", ["1 and-or"]],
    ["setenv v 'a b'\ntest $v = a", ["2 test-operand"]],
    ['test -n "$v" && setenv w 1\ntest $w -gt 0', ["2 test-operand"]],
    ["setenv i 0\nwhile test $i -lt 10; do\n setexpr i $i + 1\ndone", ["2 hex-decimal"]],
    ["setenv n 10\nwhile test $n -gt 0; do setexpr n $n - 1; done", ["2 hex-decimal"]],
    ['load mmc 0 $loadaddr a && test "$filesize" -gt 0', ["1 hex-decimal"]],
    ['echo "Booting\necho "slot A"\nboot', ["1 open-quote"]],
    ['echo one\necho "it\'s here"', ["2 open-quote"]],
    ['echo "can\'t"\nreset\necho "won\'t"', ["1 open-quote"]],
    ["echo\nfor a in b; do\n echo $a\n", ["2 syntax-error"]],
    ["echo a | cat", ["1 syntax-error"]],
    ["env import –t $loadaddr", ["1 typographic"]],
    ["\ufeffecho a\r\n", ["1 text-encoding", "1 text-encoding"]],
    [
      "load mmc 0 $ramdisk_addr_r i && load mmc 0 $fdt_addr_r t && booti $kernel_addr_r $ramdisk_addr_r:$filesize $fdt_addr_r",
      ["1 stale-filesize"],
    ],
    ["tftp $loadaddr u-boot.bin\nsf probe\nsf erase 0 +$filesize", ["1 unchecked-load"]],
    ["setenv get 'tftp $loadaddr k'\nrun get\nbootm", ["1 unchecked-load"]],
    [
      'load mmc 0 $loadaddr a || reset\nif test "$b" = 1; then\n load mmc 0 $loadaddr b\nelse\n echo\nfi\nbootm',
      ["3 unchecked-load"],
    ],
    ["if test -e mmc 0 a; then load mmc 0 $loadaddr b; bootm; fi", ["1 unchecked-load"]],
    ["test -e mmc 0 a || exit\ntest -e mmc 0 b || exit\nboot", ["1 version-difference"]],
    ["step='echo a'\nrun step", ["2 undefined-run"]],
    ["setenv go_A true\nfor s in A B; do run go_$s; done", ["2 undefined-run"]],
    ["for board in a; do echo; done", ["1 hidden-variable"]],
    ["setenv n 1\nn=2", ["2 hidden-variable"]],
    ["test -e mmc 0 a || exit 1\nboot", ["1 version-difference"]],
    ['if [ "$a" = b ]; then echo; fi', ["1 version-difference"]],
    ["setenv bootcmd 'if true; then boot'; saveenv", ["1 syntax-error"]],
  ])("%j", async (script, expected) => expect(await found(script)).toEqual(expected));
});

describe("lint passes", () => {
  test.each([
    'if test "x$v" = xA; then echo; fi; test x$v = xA; test "$v" = A',
    'for s in "${list}"; do test $s = A; done',
    'test -n "$n" || setenv n 3\nif test $n -gt 0; then setexpr n $n - 1; fi; test $n -eq 0',
    "if env exists v; then test $v = a; fi",
    'if test -z "$v"; then v=1; fi; test $v = 1',
    "test -n $v; test $v != a; test $? -eq 0; test ${v:-1} = 1",
    "setenv i 0; while test $i -lt 5; do setexpr i $i + 1; done",
    "setenv n 3; while test $n -gt 0; do setexpr n $n - 1; done",
    'setexpr bit *0x100 \\& 1; test "$bit" -eq 1',
    "setenv a 1 && test -e mmc 0 a || echo none",
    "echo '\"' \"two words\" # don't\nsetenv s 'echo a\n echo b'",
    'if load mmc 0 $loadaddr a; then setenv ok 1; fi\ntest "$ok" = 1 && bootm $loadaddr',
    "load mmc 0 $loadaddr a || reset\nbootm $loadaddr",
    "load mmc 0 $loadaddr uEnv.txt\nenv import -t $loadaddr $filesize\nrun uenvcmd\nnand erase.chip",
    "load mmc 0 $fdt_addr_r t && load mmc 0 $ramdisk_addr_r i && booti $kernel_addr_r $ramdisk_addr_r:$filesize $fdt_addr_r",
    'if test -n "$hook"; then run hook; fi; run distro_bootcmd',
    "part uuid mmc 0:2 uuid; test $uuid = a; kaslrseed; md.l 0 1; printe",
    "if false; then exit 1; fi",
    'if test -e mmc 0 "${prefix}k"; then load mmc 0 $loadaddr ${prefix}k; bootm; fi',
    "run findfdt; fileenv mmc 0 $loadaddr options.txt options",
    "loadaddr=0x42000000\ngreet=echo hello\nuenvcmd=run greet",
    "echo “a” # dryboot-ignore typographic\n# dryboot-ignore\nrun nothing",
    "# dryboot-ignore-file undefined-run, and-or\nrun a && run b || run c",
  ])("%j", async (script) => expect(await found(script)).toEqual([]));
});

describe("lint reads", () => {
  const FAULTY = "echo\nrun missing\n";

  test("a boot.scr and a FIT, with the bytes that the board would get", async () => {
    expect(await found(encodeScriptImage(FAULTY), "boot.scr")).toEqual(["2 undefined-run"]);
    expect(await found(encodeScriptImage("echo\r\n"), "boot.scr")).toEqual(["1 text-encoding"]);
    const fit = encodeTree({ description: "", timestamp: 0, images: { s: { type: "script", data: text(FAULTY) } } });
    expect(await found(fit, "boot.itb")).toEqual(["2 undefined-run"]);
    await expect(found(encodeScriptImage(FAULTY).subarray(0, 75), "boot.scr")).rejects.toThrow("cut short");
  });

  test("environment text and images, following run with what the caller has set", async () => {
    const variables = [
      "dfu_alt_info=mmc 0=a raw 0 1;b part 0 1",
      "pick=test $slot = a; \\\n run go",
      "bootcmd=setenv slot a; run pick",
      "other=test $slot = b",
    ];
    expect(await found(variables.join("\n"), "uEnv.txt")).toEqual(["3 undefined-run", "5 test-operand"]);
    expect(await found(encodeEnvironment([["bootcmd", "run go"]], { size: 256, redundant: false }), "env.bin")).toEqual(
      ["1 undefined-run"],
    );
  });

  test("a .env file, on both sides of its conditions", async () => {
    const lines = [
      "/* it's a",
      "   comment */",
      "bootcmd=",
      "\techo a;",
      "#ifdef CONFIG_X",
      "\trun x;",
      "#else",
      "\trun y;",
      "#endif",
      "bootcmd+= run z",
      "z=true",
    ];
    expect(await found(lines.join("\n"), "board.env")).toEqual(["6 undefined-run", "8 undefined-run"]);
    expect(await found(["#include <env/x.env>", ...lines].join("\n"), "board.env")).toEqual([]);
  });

  test("several files as one board's", async () => {
    const files = [
      { name: "boot.cmd", bytes: text("run setup") },
      { name: "env.txt", bytes: text("a=1\nsetup=setevn b") },
    ];
    expect(await lint(files)).toMatchObject([
      { file: "env.txt", line: 2, code: "unknown-command", fix: "Did you mean `setenv`?" },
    ]);
  });
});

test("a board says which commands and which version to expect", async () => {
  const board = (uboot) => ({ board: new Board(builtinBoard("generic-arm64"), { uboot, stubs: { vendor: 0 } }) });
  expect(await found("vendor\nnand info\ntest abc", "a.cmd", board("2026.07"))).toEqual(["2 unknown-command"]);
  expect(await found("run findfdt", "a.cmd", board("2026.07"))).toEqual(["1 undefined-run"]);
  expect(await found("test a\ntest b", "a.cmd", board("2023.01"))).toHaveLength(2);
  expect(await found("test abc", "a.cmd", board("2023.01"))).toEqual(["1 version-difference"]);
});

test("SARIF names the rule, the file and the line", async () => {
  const { runs } = toSarif(await lint([{ name: "my dir/a.cmd", bytes: text("\nrun a") }]), "1");
  expect(runs[0].results).toMatchObject([
    {
      ruleId: "undefined-run",
      locations: [{ physicalLocation: { artifactLocation: { uri: "my%20dir/a.cmd" }, region: { startLine: 2 } } }],
    },
  ]);
  expect(runs[0].tool.driver.rules).toHaveLength(lintRules.length);
});

test("any text gives findings or a clear error", async () => {
  const words =
    "if then elif else fi for in while do done ; \n \n && || ' \" $a ${b} a b a=1 run setenv setexpr test -z -gt = load bootm exit # \\ + 1 $filesize".split(
      " ",
    );
  const scripts = fc.array(fc.constantFrom(...words), { maxLength: 40, size: "max" }).map((list) => list.join(" "));
  await fc.assert(
    fc.asyncProperty(
      scripts,
      fc.constantFrom("a.cmd", "a.env", "a.txt"),
      async (script, name) => void (await found(script, name)),
    ),
    { numRuns: 300 },
  );
  await expect(found(`${"if true; then ".repeat(5000)}echo${"; fi".repeat(5000)}`)).rejects.toThrow(InputError);
  const doubling = Array.from({ length: 40 }, (_, i) => `v${i}=run v${i + 1}; run v${i + 1}`).join("\n");
  expect(await found(`${doubling}\nv40=run v0`, "env.txt")).toEqual([]);
  expect(await found(`setenv a x\n${"setenv a $a$a\n".repeat(80)}`)).toEqual([]);
  expect(await found(`${"for a in 1 2 3 4; do ".repeat(60)}echo${"; done".repeat(60)}`)).toEqual([]);
});
