import { defineFinding } from "@dryboot/register-bus";

export const unknownCommand = defineFinding("unknown-command", {
  summary: "A script uses a command that the board lacks.",
  fix: "Check the spelling, or build U-Boot with the command. If your board has it and dryboot does not, use --stub.",
});
export const tooManyArguments = defineFinding("too-many-arguments", {
  summary: "A command has more words than it takes, so U-Boot prints its usage and does nothing.",
  fix: "Put quotes around a long value, so that it counts as one word.",
});
export const syntaxError = defineFinding("syntax-error", {
  summary: "The shell cannot parse a line.",
  fix: "Mend the line; U-Boot itself says only `syntax error`.",
});
export const exitIgnored = defineFinding("exit-ignored", {
  summary: "An `exit` did not end the script.",
  fix: "Give `exit` a literal number, or use `if` so that nothing follows it.",
});
export const runaway = defineFinding("runaway", {
  summary: "A script was stopped at the limit on steps, size or nesting.",
  fix: "Look for a loop whose condition never changes, or a variable that runs itself. --max-steps raises the limit on steps.",
});
export const cpuException = defineFinding("cpu-exception", {
  summary: "A command touched an address where nothing answers, or divided by zero.",
  fix: "Check the address against `bdinfo`. An unset variable shifts the arguments after it.",
});
export const loadOverlap = defineFinding("load-overlap", {
  summary: "Something in RAM was overwritten between being loaded and being used.",
  fix: "Move the load addresses apart, leaving room for the kernel once it is decompressed.",
});
export const unloadedRam = defineFinding("unloaded-ram", {
  summary: "A command uses RAM that nothing has loaded. A real board has noise there, or data from the last boot.",
  fix: "Check that the load before it succeeded, and that the address and size are the load's own.",
});
export const envCarriageReturn = defineFinding("env-crlf", {
  summary: "`env import -t` of text with CRLF line ends leaves a carriage return in each value.",
  fix: "Save the file with LF line ends, or use `env import -t -r`.",
});
export const envByteOrderMark = defineFinding("env-bom", {
  summary: "`env import -t` of text with a byte-order mark, or in UTF-16, misreads it.",
  fix: "Save the file as UTF-8 with no byte-order mark.",
});
export const envImportUnsized = defineFinding("env-import-no-size", {
  summary: "`env import` with no size reads on past the file, into whatever RAM holds.",
  fix: "Pass the size: `env import -t ADDRESS $filesize`.",
});
export const envImportHeader = defineFinding("env-import-crc-header", {
  summary: "`env import -b` of an image that begins with a CRC loses the first variable.",
  fix: "Use `env import -c ADDRESS $filesize`.",
});
export const envLayoutMismatch = defineFinding("env-size-mismatch", {
  summary: "An environment's CRC fails because it was written with another size or layout than U-Boot's.",
  fix: "Make /etc/fw_env.config, or mkenvimage's -s and -r, agree with CONFIG_ENV_SIZE and U-Boot's redundancy.",
});
export const envCorrupt = defineFinding("env-corrupt", {
  summary: "The stored environment is not blank, yet its CRC fails.",
  fix: "Check the environment's offset. To survive a cut `saveenv`, keep a redundant copy.",
});
export const lineTooLong = defineFinding("line-too-long", {
  summary: "A typed line is longer than the console's buffer, which drops the rest.",
  fix: "Split the line, or run it from a script.",
});
