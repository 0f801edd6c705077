/** What minicom, tio, grabserial, Tera Term, MobaXterm and `ts` put before a line. */
const TIME = String.raw`(?:(?:[A-Z][a-z]{2} +){1,2}\d\d? |\d{2,4}[-/.]\d\d[-/.]\d{2,4}[ T_-] ?)?\d\d?:\d\d:\d\d(?:[.,:]\d+)?(?: \d{4}|Z|[+-]\d\d:?\d\d)?`;
const SECONDS = String.raw` *\d+\.\d{3,}(?: +\d+\.\d+)?`;
const STAMP = new RegExp(String.raw`^(?:\[(?:${TIME}|${SECONDS})\]|${TIME}:?|\d+\.\d{6}(?= ))[ \t]?`);

/** A line as the screen showed it, after the typist's corrections. */
function shown(line: string): string {
  if (!line.includes("\b")) return line;
  const cells: string[] = [];
  let column = 0;
  for (const character of line) {
    if (character === "\b") column = Math.max(0, column - 1);
    else cells[column++] = character;
  }
  return cells.join("");
}

/** The lines of a serial log, without time stamps, colours or the noise of a line that is coming up. */
export function logLines(text: string): string[] {
  const lines = text
    .replace(/\x1b(?:\[[\d;?]*[A-Za-z]|[78])|[\x00-\x07\x0e-\x1f]/g, "")
    .split("\n")
    .map((line) => shown(line.replace(STAMP, "")));
  // Pasting into a mail or a wiki shifts every line.
  const filled = lines.filter((line) => line.trim() !== "");
  const margin = filled.reduce((least, line) => Math.min(least, line.search(/[^ \t]/)), Infinity);
  return lines.map((line) => line.slice(margin));
}

const TYPED =
  /^([^\s=][^=]{0,38}?[>#$%:] ?|=> ?)\s*(version|bdi(?:nfo)?|help|\?|pri(?:nt(?:env)?)?|env print|env default(?: -[af]+)+)\s*$/;

/** The prompt and the command, if a line is the typing of one of the commands that describe a board. */
export function typedCommand(line: string): { prompt: string; command: string } | undefined {
  const [, prompt, command] = TYPED.exec(line) ?? [];
  if (prompt === undefined || command === undefined) return undefined;
  return { prompt, command: /^(pri|env print)/.test(command) ? "printenv" : command };
}
