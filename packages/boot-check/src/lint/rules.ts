import { defineFinding, type FindingKind } from "@dryboot/register-bus";

/** A kind of lint finding, with what its page in the manual shows. */
export interface LintRule extends FindingKind {
  /** A script that breaks the rule. */
  readonly example: string;
  /** What real U-Boot 2023.01 prints for the example, among other things. */
  readonly prints: string;
  /** The example, mended. */
  readonly mended: string;
}

type About = Pick<LintRule, "summary" | "fix" | "example" | "prints" | "mended">;

const rule = (code: string, about: About): LintRule => Object.assign(defineFinding(code, about), about);

export const andOr = rule("and-or", {
  summary:
    "`a && b || c` never runs `c` when `a` fails: a short circuit skips to the next `;`. Nor does a chain go on after a line end.",
  fix: "Write `if a && b; then true; else c; fi`.",
  example: "setenv r nothing\nfalse && setenv r booted || setenv r recovery\necho ran $r",
  prints: "ran nothing",
  mended: "if false; then setenv r booted; else setenv r recovery; fi\necho ran $r",
});

export const testOperand = rule("test-operand", {
  summary:
    "An unquoted operand of `test` vanishes when its variable is unset, and splits at spaces. `test` is then true.",
  fix: 'Put the operand in double quotes: `test "${slot}" = B`.',
  example: "if test $slot = B; then echo slot B; else echo slot A; fi",
  prints: "slot B",
  mended: 'if test "$slot" = B; then echo slot B; else echo slot A; fi',
});

export const hexDecimal = rule("hex-decimal", {
  summary: "`setexpr` and loads write hexadecimal with no prefix, and `test` reads decimal: `f` counts as 0.",
  fix: "Compare `0x${name}` with a hexadecimal number, or use `itest`.",
  example: "setenv n 10\nsetexpr n $n - 1\nif test $n -gt 0; then echo $n left; else echo none left, n is $n; fi",
  prints: "none left, n is f",
  mended: "setenv n 10\nsetexpr n $n - 1\nif test 0x$n -gt 0; then echo $n left; fi",
});

export const syntax = rule("syntax-error", {
  summary: "The shell cannot parse the text: an `if` or loop is not closed, or a keyword or operator is out of place.",
  fix: "Mend the line; U-Boot itself says only `syntax error`.",
  example: "if true; then echo booting\necho done",
  prints: "syntax error",
  mended: "if true; then echo booting; fi\necho done",
});

export const openQuote = rule("open-quote", {
  summary: "A quote or apostrophe swallows what follows. An apostrophe opens a quote even inside double quotes.",
  fix: "Close the quote, or reword the text so that it has no apostrophe.",
  example: "echo Can't load; reset; echo Won't boot",
  prints: "Cant load; reset; echo Wont boot",
  mended: "echo Cannot load; echo Will not boot",
});

export const textEncoding = rule("text-encoding", {
  summary: "CRLF line ends, a byte-order mark or UTF-16 become part of the words that U-Boot reads.",
  fix: "Save the file as UTF-8 with LF line ends and no byte-order mark.",
  example: "if true; then\r\n  echo booting\r\nfi\r",
  prints: "syntax error",
  mended: "if true; then\n  echo booting\nfi",
});

export const typographic = rule("typographic", {
  summary: "A curly quote, long dash or no-break space from a word processor is an ordinary letter to U-Boot.",
  fix: "Retype it in ASCII.",
  example: "setenv bootargs “quiet”\nprintenv bootargs",
  prints: "bootargs=“quiet”",
  mended: 'setenv bootargs "quiet"\nprintenv bootargs',
});

export const staleFilesize = rule("stale-filesize", {
  summary: "`$filesize` is used for one file after a later command has set it for another.",
  fix: "Keep the size in a variable of its own, straight after the load.",
  example:
    "load virtio 0 $ramdisk_addr_r initrd\nload virtio 0 $kernel_addr_r Image\ncrc32 $ramdisk_addr_r $filesize\necho size $filesize",
  prints: "size 3",
  mended:
    "load virtio 0 $ramdisk_addr_r initrd\nsetenv size $filesize\nload virtio 0 $kernel_addr_r Image\ncrc32 $ramdisk_addr_r $size",
});

export const uncheckedLoad = rule("unchecked-load", {
  summary:
    "A script goes on after a load fails, and boots or flashes whatever RAM holds, or erases with nothing to write.",
  fix: "Join the commands with `&&`, or put the load in an `if`.",
  example: "load virtio 0 $kernel_addr_r Imgae\nbooti $kernel_addr_r - $fdtcontroladdr",
  prints: "Bad Linux ARM64 Image magic!",
  mended: "load virtio 0 $kernel_addr_r Image && booti $kernel_addr_r - $fdtcontroladdr",
});

export const undefinedRun = rule("undefined-run", {
  summary: "`run` names a variable that neither the files given, nor the board's environment, define.",
  fix: "Check the spelling. If the board defines it, give lint that board with --board, or its variables with --env.",
  example: "setenv recover 'echo recovering'\nrun recovery",
  prints: '## Error: "recovery" not defined',
  mended: "setenv recover 'echo recovering'\nrun recover",
});

export const unknownCommand = rule("unknown-command", {
  summary: "The board lacks the command. With no --board, no mainline U-Boot has it.",
  fix: "Check the spelling, or build U-Boot with the command. For a vendor's command, use --stub.",
  example: "setevn slot B",
  prints: "Unknown command 'setevn' - try 'help'",
  mended: "setenv slot B",
});

export const hiddenVariable = rule("hidden-variable", {
  summary: "A loop variable, or one set by `name=value`, is hidden by an environment variable of the same name.",
  fix: "Use another name, or `setenv`.",
  example: "setenv slot A\nfor slot in B; do echo trying $slot; done",
  prints: "trying A",
  mended: "setenv slot A\nfor candidate in B; do echo trying $candidate; done",
});

export const versionDifference = rule("version-difference", {
  summary: "A construct does not do in U-Boot 2023.01 what it does in 2026.07. `--uboot 2026.07` turns this rule off.",
  fix: "Write it in a way that both versions understand, or say with --uboot which one the board has.",
  example: "if test -z $unset; then echo empty; else echo not empty; fi",
  prints: "not empty",
  mended: 'if test -z "$unset"; then echo empty; else echo not empty; fi',
});

export const lintRules: readonly LintRule[] = [
  andOr,
  testOperand,
  hexDecimal,
  syntax,
  openQuote,
  textEncoding,
  typographic,
  staleFilesize,
  uncheckedLoad,
  undefinedRun,
  unknownCommand,
  hiddenVariable,
  versionDifference,
];
