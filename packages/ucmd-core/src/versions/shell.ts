export const shellDifferences = {
  "exit-ends-script": {
    in: ["2026.07"],
    about: "`exit` ends the script or variable that is running.",
    otherwise: "`exit` only sets the status, and the script goes on.",
  },
  "full-status": {
    in: ["2026.07"],
    about: "`$?` and `run` keep a command's status.",
    otherwise: "Every failure becomes 1.",
  },
  "empty-assignment-unsets": {
    in: ["2026.07"],
    about: "`name=` removes a shell variable.",
    otherwise: "`name=` leaves the old value.",
  },
  "test-one-operand": {
    in: ["2026.07"],
    about: "`test abc` is true, and so is `test -z $unset`.",
    otherwise: "`test` with one operand is false.",
  },
  "test-bracket": {
    in: ["2026.07"],
    about: "`[ ... ]` is another name for `test`.",
    otherwise: "`[` is an unknown command.",
  },
  "test-regex": {
    in: ["2026.07"],
    about: "`test a =~ b` matches a regular expression.",
    otherwise: "`=~` is unknown, which makes the test true.",
  },
  "regex-ranges": {
    in: ["2026.07"],
    about: "`[a-z]` is a range, `\\d`, `\\s` and `\\S` work in brackets, and a match may start at the end of the text.",
    otherwise: "`[a-z]` matches `a`, `-` and `z` only.",
  },
  "quiet-substitution": {
    in: ["2026.07"],
    about: "`setexpr sub` prints nothing, and with no match copies the text.",
    otherwise: "It prints `name=value`, and with no match fails.",
  },
  "setexpr-string-literals": {
    in: ["2026.07"],
    about: "`setexpr.s` takes plain strings.",
    otherwise: "It takes only `*address`.",
  },
  "spaced-name-error": {
    in: ["2026.07"],
    about: "The error for `=` in a name has a space after `'='`.",
    otherwise: "It has none.",
  },
  "env-default-keep": {
    in: ["2026.07"],
    about: "`env default NAME` deletes a variable that has no default, unless given `-k`.",
    otherwise: "It leaves such a variable, and has no `-k`.",
  },
  "countdown-redraws": {
    in: ["2026.07"],
    about: "The autoboot countdown redraws its line.",
    otherwise: "It steps back over the number.",
  },
} as const;
