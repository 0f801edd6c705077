import { FitAddon } from "@xterm/addon-fit";
import { Terminal } from "@xterm/xterm";
import "@xterm/xterm/css/xterm.css";

/** An element that stands in for `<style>`, which the page's policy forbids. Its text goes to a constructed sheet. */
function sheetElement(): HTMLElement {
  const sheet = new CSSStyleSheet();
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
  const set = (text: string) => sheet.replaceSync(text);
  return Object.defineProperty(document.createElement("template"), "textContent", { set });
}

/** xterm.js makes its style elements as it opens, and has no option that reaches them all. */
function openUnderPolicy(open: () => void): void {
  const create = document.createElement.bind(document);
  const value = (tag: string) => (tag === "style" ? sheetElement() : create(tag));
  Object.defineProperty(document, "createElement", { value, configurable: true });
  try {
    open();
  } finally {
    Reflect.deleteProperty(document, "createElement");
  }
}

/** There is one console. It moves to whichever view shows it, and keeps its scrollback. */
export const terminal = new Terminal({
  convertEol: true,
  screenReaderMode: true,
  scrollback: 5000,
  fontSize: 13,
  lineHeight: 1.15,
  fontFamily: '"JetBrains Mono", ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace',
  theme: {
    brightBlack: "#94a0b2",
    background: "#12161d",
    foreground: "#d9dfe8",
    cursor: "#8fb1ff",
    selectionBackground: "#35507f",
  },
});

const fit = new FitAddon();
const element = Object.assign(document.createElement("div"), { className: "terminal-host" });
terminal.loadAddon(fit);
// What a board prints may come from a stranger's file, so it cannot make a hyperlink.
terminal.parser.registerOscHandler(8, () => true);

/** Shows the console in an element, sized to it. Returns the way to take it out. */
export function attachTerminal(parent: HTMLElement, onLeave: () => void): () => void {
  parent.append(element);
  if (!terminal.element) openUnderPolicy(() => terminal.open(element));
  terminal.attachCustomKeyEventHandler((event) => {
    const chord = event.ctrlKey && !event.altKey ? event.key : "";
    if (chord === "]") onLeave();
    const forBrowser = (event.key === "Tab" && event.shiftKey) || chord === "v" || /^F\d+$/.test(event.key);
    return !(forBrowser || chord === "]" || (chord === "c" && terminal.hasSelection()));
  });
  const observer = new ResizeObserver(() => {
    fit.fit();
    // The scroll bar takes on the new size only at the next frame.
    requestAnimationFrame(() => terminal.scrollToBottom());
  });
  observer.observe(parent);
  return () => observer.disconnect();
}
