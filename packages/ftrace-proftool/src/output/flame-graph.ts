import type { ByteSink } from "@dryboot/bytes";
import type { CallTree } from "../analysis/call-tree.ts";
import { writeText } from "./text-writer.ts";

export interface FlameGraphOptions {
  readonly title?: string;
}

/** Frames with less than this share of the time are left out of a large graph, to keep the page small. */
const LEAST_SHARE = 1e-6;

const STYLE = `
:root { color-scheme: light dark; font: 14px system-ui, sans-serif }
body { margin: 0 16px 16px }
header { position: sticky; top: 0; z-index: 1; background: Canvas; padding: 12px 0 8px;
  display: grid; grid-template-columns: 1fr auto; gap: 6px 16px }
h1 { font-size: 18px; margin: 0 }
#detail { grid-column: 1 / 3; white-space: nowrap; overflow: hidden; text-overflow: ellipsis }
#graph { position: relative }
#graph button { all: unset; position: absolute; box-sizing: border-box; height: 19px; font: 12px/19px monospace;
  color: #1b1b1b; text-indent: 4px; white-space: nowrap; overflow: hidden; text-overflow: ellipsis;
  box-shadow: inset -1px 0 Canvas; cursor: pointer }
#graph button:is(:hover, :focus-visible) { outline: 2px solid CanvasText; outline-offset: -2px }
#graph .found { background: #8fc7ff !important }
#graph .caller { opacity: 0.6 }`;

// Names reach the page only as JSON, and the document only through textContent.
const SCRIPT = `
const byId = (id) => document.getElementById(id);
const [title, ...rows] = JSON.parse(byId("data").textContent);
const root = { name: "all", depth: 0, total: 0, children: [] };
const stack = [root];
for (const [name, depth, calls, self, total] of rows) {
  const parent = stack[depth];
  stack[depth + 1] = { name, depth: depth + 1, calls, self, total, parent, children: [] };
  parent.children.push(stack[depth + 1]);
  if (parent === root) root.total += total;
}
const time = (us) => (us < 1e3 ? us + " \\u00b5s" : us < 1e6 ? (us / 1e3).toFixed(1) + " ms" : (us / 1e6).toFixed(2) + " s");
const share = (us) => time(us) + " (" + ((100 * us) / (root.total || 1)).toFixed(1) + "%)";
const describe = (frame) => frame === root
  ? time(root.total) + " in all. Click a frame to zoom, and press Escape to go back."
  : frame.name + ": " + share(frame.total) + ", self " + time(frame.self) + ", calls " + frame.calls;
const matches = (frame) => byId("search").value !== "" && frame.name.includes(byId("search").value);
const matched = (frame) => (matches(frame) ? frame.total : frame.children.reduce((us, child) => us + matched(child), 0));
let focus = root;

function draw() {
  const boxes = document.createDocumentFragment();
  const leastWidth = 50 / byId("graph").clientWidth;
  let deepest = 0;
  function place(frame, left, width) {
    const box = boxes.appendChild(document.createElement("button"));
    const hue = [...frame.name].reduce((sum, char) => (sum * 31 + char.charCodeAt(0)) % 997, 0) % 44;
    box.textContent = frame.name;
    box.className = matches(frame) ? "found" : frame.depth < focus.depth ? "caller" : "";
    Object.assign(box.style, { left: left + "%", width: width + "%", top: 20 * frame.depth + "px",
      background: "hsl(" + (10 + hue) + " 90% 70%)" });
    box.onmouseenter = box.onfocus = () => (byId("detail").textContent = describe(frame));
    box.onclick = () => zoom(frame);
    deepest = Math.max(deepest, frame.depth);
  }
  function placeAll(frame, left, width) {
    place(frame, left, width);
    for (const child of frame.children) {
      const part = (100 * child.total) / focus.total;
      if (part >= leastWidth) placeAll(child, left, part);
      left += part;
    }
  }
  for (let frame = focus.parent; frame; frame = frame.parent) place(frame, 0, 100);
  placeAll(focus, 0, 100);
  byId("graph").replaceChildren(boxes);
  byId("graph").style.height = 20 * (deepest + 1) + "px";
  byId("detail").textContent = byId("search").value ? "Matching: " + share(matched(root)) : describe(focus);
}
function zoom(frame) {
  focus = frame;
  draw();
}
document.title = byId("title").textContent = title;
byId("search").oninput = onresize = draw;
onkeydown = (event) => event.key === "Escape" && zoom(root);
draw();`;

/** JSON that cannot end the element that holds it. */
const embedded = (value: unknown) =>
  JSON.stringify(value).replace(/[<>&]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`);

/** A flame graph as one HTML page that needs no network, with zoom and search. Widths are total times. */
export function writeFlameGraph(tree: CallTree, sink: ByteSink, options: FlameGraphOptions = {}): void {
  let whole = 0;
  for (const { depth, total } of tree) if (depth === 0) whole += total;
  writeText(sink, (write) => {
    write(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Flame graph</title>
<style>${STYLE}
</style>
<header>
<h1 id="title"></h1>
<input id="search" type="search" placeholder="Find a function" aria-label="Find a function">
<div id="detail" role="status"></div>
</header>
<main id="graph"></main>
<script id="data" type="application/json">[${embedded(options.title ?? "Flame graph")}`);
    let deepestShown = 0;
    for (const { name, depth, calls, self, total } of tree) {
      if (depth > deepestShown) continue;
      const shown = total >= Math.floor(whole * LEAST_SHARE);
      deepestShown = shown ? depth + 1 : depth;
      if (shown) write(`,\n${embedded([name, depth, calls, self, total])}`);
    }
    write(`]</script>\n<script type="module">${SCRIPT}\n</script>\n</html>\n`);
  });
}
