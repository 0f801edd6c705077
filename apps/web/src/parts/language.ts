import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

interface State {
  quote: string | undefined;
  /** Whether the next word is a command's name. */
  atCommand: boolean;
}

const VARIABLE = /^\$(\{[^}]*\}?|\w+|\?)/;
const KEYWORDS = /^(if|then|elif|else|fi|for|in|while|until|do|done)$/;

function quoted(stream: StringStream, state: State): string {
  if (state.quote === '"' && stream.match(VARIABLE)) return "variableName";
  if (stream.eat(state.quote ?? "")) state.quote = undefined;
  else stream.match(state.quote === '"' ? /^(\\.?|.)[^"$\\]*/ : /^[^']+/);
  return "string";
}

function word(stream: StringStream, state: State): string | null {
  const { atCommand } = state;
  if (atCommand && stream.match(/^[\w.#+-]+=/)) return "propertyName";
  stream.match(/^(\\.?|.)[^\s;&|"'$\\]*/);
  const text = stream.current();
  if (KEYWORDS.test(text) && (atCommand || text === "in")) {
    state.atCommand = text !== "for" && text !== "in";
    return "keyword";
  }
  state.atCommand = false;
  if (atCommand) return "labelName";
  return /^(0x[\da-f]+|\d+)$/i.test(text) ? "number" : null;
}

function token(stream: StringStream, state: State): string | null {
  if (state.quote) return quoted(stream, state);
  if (stream.sol()) state.atCommand = true;
  if (stream.eatSpace()) return null;
  if (stream.match(/^#.*/)) return "comment";
  if (stream.match(/^(;|&&|\|\|)/)) {
    state.atCommand = true;
    return "operator";
  }
  const opening = stream.eat(/["']/);
  if (!opening && !stream.match(VARIABLE)) return word(stream, state);
  state.quote = opening || undefined;
  state.atCommand = false;
  return opening ? "string" : "variableName";
}

/** Colours for U-Boot's shell. It only guesses at the structure: the real parser speaks through lint. */
export const hush = [
  StreamLanguage.define<State>({
    startState: () => ({ quote: undefined, atCommand: true }),
    token,
    languageData: { commentTokens: { line: "#" } },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.comment, color: "var(--soft)", fontStyle: "italic" },
      { tag: [tags.keyword, tags.operator], color: "var(--syntax-keyword)" },
      { tag: tags.labelName, color: "var(--accent)" },
      { tag: tags.string, color: "var(--good)" },
      { tag: [tags.variableName, tags.propertyName], color: "var(--syntax-variable)" },
      { tag: tags.number, color: "var(--syntax-number)" },
    ]),
  ),
];
