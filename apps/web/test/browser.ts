import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium, type Locator, type Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { executable } from "#testing";

const TIMEOUT = 60_000;
const FLAGS = ["--disable-gpu", "--disable-quic", "--disable-software-rasterizer"];

/** Starts `dryboot web` on a free port. */
export async function serve(): Promise<{ url: string; stop(): Promise<unknown> }> {
  const server = spawn(process.execPath, [executable, "web", "--port", "0"], { stdio: ["ignore", "pipe", "inherit"] });
  const exit = once(server, "exit");
  const [line] = await Promise.race([once(server.stdout, "data"), exit]);
  const [url] = /http:\S+/.exec(String(line)) ?? [];
  if (!url) throw new Error("dryboot web did not start");
  return { url, stop: () => (server.kill() ? exit : Promise.resolve()) };
}

/** What a user does with the page, and sees on it. */
export class Visitor {
  readonly page: Page;

  constructor(page: Page) {
    this.page = page;
  }

  /** Waits until an element, or else the whole view, holds some text. */
  async sees(text: string | RegExp, within: Locator = this.page.locator("main")): Promise<void> {
    const shown = async () => (await within.allInnerTexts()).join("\n").replaceAll("\u00a0", " ");
    await expect.poll(shown, { timeout: TIMEOUT, interval: 200 }).toMatch(text);
  }

  seesOnConsole(text: string | RegExp): Promise<void> {
    return this.sees(text, this.page.locator(".xterm-rows"));
  }

  /** Waits for the prompt, and types a line at it. */
  async types(line: string): Promise<void> {
    await this.seesOnConsole(/=>\s*$/);
    await this.page.locator(".xterm-helper-textarea").focus();
    // As a paste, which is one event where keys would be three for each letter.
    await this.page.evaluate((text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", `${text}\n`);
      document.activeElement?.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
    }, line);
  }

  /** Replaces the text in the editor. */
  async writes(text: string): Promise<void> {
    await this.page.locator(".cm-content").click();
    await this.page.keyboard.press("Control+a");
    await this.page.keyboard.press("Backspace");
    await this.page.keyboard.insertText(text);
  }

  presses(name: string | RegExp): Promise<void> {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  goesTo(view: string): Promise<void> {
    return this.page.getByRole("link", { name: view }).click();
  }

  card(name: string | RegExp): Locator {
    return this.page.getByRole("region", { name, exact: true });
  }

  /** Drags files from the disk onto the page, as the desktop would. */
  async drops(...files: string[]): Promise<void> {
    const session = await this.page.context().newCDPSession(this.page);
    for (const type of ["dragEnter", "dragOver", "drop"] as const)
      await session.send("Input.dispatchDragEvent", {
        type,
        x: 90,
        y: 90,
        data: { items: [], files, dragOperationsMask: 1 },
      });
    await session.detach();
  }

  async downloads(name: string | RegExp): Promise<Buffer> {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.presses(name)]);
    return readFileSync(await download.path());
  }
}

/**
 * One server and one tab for a suite, as a new tab costs more than most tests. Returns the way to open the page afresh.
 * After each test it checks that nothing was asked of another origin, thrown, or refused by the page's own policy.
 */
export function useBrowser(): (address?: string, options?: { width?: number }) => Promise<Visitor> {
  let browser: Browser;
  let page: Page;
  let server: Awaited<ReturnType<typeof serve>>;
  let [origin, visits] = ["", 0];
  const faults: string[] = [];

  beforeAll(async () => {
    const folders = (process.env.PATH ?? "").split(delimiter);
    const executablePath = folders.map((folder) => join(folder, "chromium")).find(existsSync);
    server = await serve();
    browser = await chromium.launch({ executablePath, args: FLAGS });
    const context = await browser.newContext({ reducedMotion: "reduce" });
    context.setDefaultTimeout(TIMEOUT);
    context.on("request", (request) => new URL(request.url()).origin === origin || faults.push(request.url()));
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on("weberror", (error) => faults.push(String(error.error())));
    page = await context.newPage();
  });
  afterEach(() => expect(faults.splice(0)).toEqual([]));
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  return async (address = "", { width = 1120 } = {}) => {
    if (visits > 0) await page.evaluate(() => [localStorage.clear(), sessionStorage.clear()]);
    // With only a new fragment, the page would not load again.
    const url = Object.assign(new URL(address, server.url), { search: `visit=${++visits}` });
    origin = url.origin;
    await page.setViewportSize({ width, height: 640 });
    await page.goto(url.href);
    return new Visitor(page);
  };
}
