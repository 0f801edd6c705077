import { defineFinding } from "@dryboot/register-bus";

export const stubbed = defineFinding("stubbed-command", {
  summary: "A stub stood in for a command, so its real effects are missing from the result.",
  fix: "Set the variables that the real command would set, with --set.",
});
export const unmodelled = defineFinding("unmodelled-command", {
  summary: "A script uses a command that the board has and dryboot lacks, so the real board may go another way.",
  fix: "Say what the command would return, with --stub NAME=STATUS.",
});
export const textEncoding = defineFinding("text-encoding", {
  summary: "A script has CRLF line ends, a byte-order mark or UTF-16. dryboot read past that; U-Boot would not.",
  fix: "Save it as UTF-8 with LF line ends and no byte-order mark before giving it to mkimage.",
});
export const resetLoop = defineFinding("reset-loop", {
  summary: "The board was still resetting when dryboot stopped following it.",
  fix: "Read the console for the cause, or raise --boots.",
});
export const findingsLeftOut = defineFinding("findings-left-out", {
  summary: "A run had more findings than are listed.",
  fix: "Mend the first ones and run again.",
});
