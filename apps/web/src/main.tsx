import { render } from "preact";
import { App } from "./app.tsx";
import { startBench } from "./state/bench.ts";
import "./styles/base.css";
import "./styles/frame.css";
import "./styles/board.css";
import "./styles/parts.css";

startBench();
render(<App />, document.getElementById("app") ?? document.body);
