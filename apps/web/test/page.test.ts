import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { encodeScriptImage } from "@dryboot/boot-image";
import { Random, readAt } from "@dryboot/bytes";
import { makeDiskImage } from "@dryboot/disk-fs";
import { RamoopsWriter } from "@dryboot/ramoops-pstore";
import { release } from "dryboot-examples/releases.ts";
import { expect, onTestFinished, test } from "vitest";
import { describeWith, dryboot, executable, scratchFolder } from "#testing";
import { useBrowser } from "./browser.ts";

const BOOT = `setenv bootargs root=/dev/mmcblk0p2
load mmc 0:1 $kernel_addr_r Image && load mmc 0:1 $fdt_addr_r board.dtb && booti $kernel_addr_r - $fdt_addr_r
echo no kernel
`;
const HTML = `<img src=x onerror="document.title='run'"><script>document.title='run'</script>`;
const SITE = join(dirname(executable), "web");

describeWith(["chromium"], "the web page", () => {
  const visit = useBrowser();
  const folder = scratchFolder();
  const cli = (line: string) => dryboot(line.split(" "), { cwd: folder });
  const file = (name: string, contents: Uint8Array | string) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
  const { Image, "board.dtb": tree } = release(1);
  const bootFiles = { "boot.scr": encodeScriptImage(BOOT), Image, "board.dtb": tree };
  const card = file("card.img", readAt(makeDiskImage({ partitions: [{ files: bootFiles, size: 4 << 20 }] })));
  const noDelay = "#console?env=bootdelay%3D0";

  test("opens on a prompt with history, completion and Ctrl-C, which Ctrl-] leaves", async () => {
    const user = await visit();
    const { keyboard } = user.page;
    await user.seesOnConsole(/U-Boot 2026.07.*=>\s*$/s);
    await keyboard.type("setex");
    await keyboard.press("Tab");
    await keyboard.type("n 7\n");
    await keyboard.press("ArrowUp");
    await user.seesOnConsole(/=> setexpr n 7.*=> setexpr n 7\s*$/s);
    await keyboard.press("Control+c");
    await user.types("while true; do echo flood; done");
    await user.seesOnConsole(/(flood\s+){10}/);
    await keyboard.press("Control+c");
    await user.types("echo größer");
    await user.sees(/^größer/m, user.page.locator(".xterm-accessibility-tree"));
    await keyboard.press("Control+]");
    await keyboard.press("Tab");
    await user.sees("Boot an SD card", user.page.locator(":focus"));
  });

  test("a board that is stuck in one command can be made anew", async () => {
    const user = await visit();
    await user.types("for i in 1 2 3 4 5 6 7 8; do hash sha512 40000000 70000000; done");
    await user.presses("Restart the board");
    await user.types("echo $board");
    await user.seesOnConsole(/^generic-arm64/m);
  });

  test("a warm reset keeps RAM, a power cut loses it, and one during a write tears it", async () => {
    const user = await visit("#console?board=sandbox&env=bootdelay%3D-1");
    await user.types("mw.l 100000 cafef00d; md.l 100000 1");
    await user.seesOnConsole("00100000: cafef00d");
    await user.presses("Reset");
    await user.seesOnConsole(/DRAM(?!.*cafef00d)/s);
    await user.types("md.l 100000 2");
    await user.seesOnConsole("00100000: cafef00d 00000000");
    await user.presses("Cut at next write");
    await user.types("nand erase 0 20000; echo survived");
    await user.seesOnConsole(/Power cut during a nand0 erase\s*$/);
    await user.presses("Power on");
    await user.types("md.l 100000 3");
    await user.seesOnConsole("00100000: 00000000 00000000 00000000");
  });

  test("a sparse disk of 8 GiB boots to the command line's hand-off, and little of it is read", async () => {
    cpSync(card, join(folder, "large.img"));
    truncateSync(join(folder, "large.img"), 8 * 2 ** 30);
    const user = await visit(noDelay);
    await user.drops(join(folder, "large.img"));
    await user.sees("mmc 0:1 Image", user.card("Hand-off by booti"));
    await user.sees(/read \d+ KiB of 8 GiB/);
    const handoff = String(await user.downloads("Download the hand-off"));
    expect(handoff).toContain("sha256");
    expect(cli("boot --mmc 0=large.img").stdout).toContain(handoff);
  });

  test("a folder boots as a card, and a disk comes back with what the board wrote", async () => {
    for (const [name, bytes] of Object.entries(bootFiles)) file(`boot/${name}`, bytes);
    const user = await visit(noDelay);
    await user.drops(join(folder, "boot"));
    await user.sees("root=/dev/mmcblk0p2", user.card("Hand-off by booti"));
    await user.drops(card);
    await user.sees("Opened card.img as a disk image");
    await user.presses("Remove environment");
    await user.types("mw.b 50000000 5a 200; mmc dev 0; mmc write 50000000 9 1");
    await user.seesOnConsole("1 blocks written: OK");
    const written = await user.downloads(/^Download card.img/);
    expect(written.equals(readFileSync(card).fill(0x5a, 9 * 512, 10 * 512))).toBe(true);
  });

  test("a dropped script runs, with its covered lines, changes and hand-off", async () => {
    const user = await visit();
    await user.drops(file("boot.scr", bootFiles["boot.scr"]), file("Image", Image), file("board.dtb", tree));
    await user.presses("Run script");
    await user.sees("A kernel would start.");
    await user.sees(/^✓\s+✓\s+–\s*$/, user.page.locator(".coverage"));
    await user.sees("+ bootargs=root=/dev/mmcblk0p2", user.card("Changes to the environment"));

    await user.goesTo("Console");
    await user.presses(/^Find a bad load address/);
    await user.sees("Overlaps mmc 0:1 A/Image by 32 KiB");
    await user.sees(/boot.cmd:8 load-overlap/, user.card("Findings"));
  });

  test("lint follows the typing, a runaway stops, and a reload and a link keep the script", async () => {
    const user = await visit("#script");
    const script = "echo one\nsetnev a '<b>&c'\n";
    await user.writes(script);
    await user.sees(/boot.cmd:2 unknown-command/, user.card("Findings"));
    await user.sees("setnev", user.page.locator(".cm-lintRange"));
    await user.page.getByRole("combobox", { name: "Board" }).selectOption("sandbox");
    await user.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await user.page.waitForFunction(() => sessionStorage.dryboot.includes("sandbox"));
    await user.presses(/^Copy a link/);
    await user.sees("Link copied");
    const link = await user.page.evaluate(() => navigator.clipboard.readText());

    await user.writes("while true; do mw 0 0 1000; done");
    await user.page.keyboard.press("Control+Enter");
    await user.presses("Stop");
    await user.sees("Stopped.", user.page.getByRole("alert"));
    await user.page.reload();
    await user.sees("while true", user.page.locator(".cm-content"));
    await user.page.getByRole("combobox", { name: "Board" }).selectOption("generic-arm");

    await user.page.goto(link);
    await user.sees(script, user.page.locator(".cm-line"));
    await user.goesTo("Console");
    await user.seesOnConsole("dryboot sandbox");
  });

  test("a sweep finds what the command line finds, and a click replays a failing cut", async () => {
    const update = "load hostfs - $loadaddr new.dtb && fatwrite mmc 0:1 $loadaddr board.dtb $filesize\n";
    const user = await visit("#sweep");
    await user.drops(card, file("host/new.dtb", release(2)["board.dtb"]), file("update.cmd", update));
    await user.sees("Opened update.cmd");
    await user.presses("Sweep");
    await user.sees("Unsafe.");
    const expected = JSON.parse(
      cli("sweep --json --mmc 0=card.img --host host --tftp host --update update.cmd").stdout,
    );
    const { failures, timeline } = JSON.parse(String(await user.downloads("JSON")));
    expect({ failures, timeline }).toEqual({ failures: expected.failures, timeline: expected.timeline });

    await user.page.locator(".timeline .cut-failed").first().click();
    await user.seesOnConsole(/Cut \d+ fails: .*=>\s*$/s);
    await user.page.getByRole("slider").first().press("Home");
    await user.page.keyboard.press("Enter");
    await user.seesOnConsole("Cut 1 passes: the old set starts");
  });

  test("a NAND dump is decoded, mapped and downloaded", async () => {
    const data = new Random(1).bytes(6 * 128 * 1024);
    file("data.bin", data);
    cli("nand encode data.bin -o clean.bin --page 2048 --oob 64 --block-pages 64 --ecc bch8 --bad-blocks 2");
    const raw = readFileSync(join(folder, "clean.bin"));
    const flipped = (4 * 64 + 5) * 2112 + 0x123;
    raw[flipped] = (raw[flipped] ?? 0) ^ 0x81;
    const user = await visit();
    await user.drops(file("dump.bin", raw));
    await user.sees("with bch8: 2 bits corrected in 1 page, 1 bad block");
    await user.page.getByTitle("Block 4: corrected").click();
    await user.sees(/Step 0: 2 bits corrected.*Byte 0x123, data/s, user.card("Page 261"));
    expect(await user.page.locator(".bytes .byte-ecc").count()).toBe(4 * 13);
    expect((await user.downloads("Download")).equals(data)).toBe(true);

    await user.presses("Put it on the board");
    await user.types("nand bad");
    await user.seesOnConsole("00040000");
  });

  test("a board survives one flipped bit in its environment, and loses it with its block", async () => {
    const user = await visit("#flash");
    await user.presses(/^Damage a board's flash/);
    await user.seesOnConsole(/OK\s+=>\s*$/);
    await user.page.getByTitle("Block 0: written").waitFor();
    await user.page.getByRole("listbox", { name: "Bytes of page 0" }).press("Home");
    await user.presses(/^Flip bit 3/);
    await user.page.getByTitle("Block 0: corrected").waitFor();
    await user.presses("Boot again");
    await user.seesOnConsole("Hand-off by bootm");
    await user.presses("Mark it bad");
    await user.page.getByTitle("Block 0: bad").waitFor();
    await user.presses("Boot again");
    await user.goesTo("Console");
    const transcript = async () => String(await user.downloads("Download what the console shows"));
    await expect.poll(transcript, { timeout: 60_000, interval: 1000 }).toMatch(/Hand-off by bootm.*bad CRC/s);
  });

  test("shows registers, DMA, interrupts, the I2C waveform, buttons and LEDs", async () => {
    const user = await visit("#hardware");
    await user.presses(/^Watch I2C and DMA/);
    await user.sees("halted, 7.6 MiB of 24 MiB", user.card("DMA"));
    await user.sees(/DMR\s+00000184\s+EIE\s+EOTIE\s+CTM/, user.card("Registers"));
    await user.sees(/timer0\s+pending, masked/, user.card("Interrupts"));
    await user.page.getByRole("img", { name: "S, 57 write ACK, 10 ACK, S, 57 read ACK, a5 ACK, ff NAK, P" }).waitFor();
    await user.types("dma resume 0");
    await user.sees("idle, 24 MiB of 24 MiB", user.card("DMA"));

    await user.page.getByRole("combobox", { name: "Board" }).selectOption("sandbox");
    await user.presses("button1 up");
    await user.sees(/button1\s+held/);
    await user.types("button button1 && led sandbox:green on");
    await user.sees(/sandbox:red\s+off\s+sandbox:green\s+on/);
  });

  test("reads a crash, and shows a log full of HTML as text", async () => {
    const log = `<1>[    2.000000] ${HTML}\n<0>[    2.500000] Kernel panic - not syncing: ${HTML}\n`;
    const ram = new Random(3).bytes(1 << 20);
    const sizes = { memSize: 0x8000, recordSize: 0x2000, consoleSize: 0, ftraceSize: 0, pmsgSize: 0, eccSize: 0 };
    new RamoopsWriter(ram.subarray(0x40000).fill(0, 0, 0x8000), sizes).dump("Panic", Buffer.from(log), 1_700_000_000);
    const user = await visit();
    await user.drops(file("ram.bin", ram));
    await user.sees(`Kernel panic - not syncing: ${HTML}`, user.card("Summary"));
    await user.sees("Panic, 2.500 s after boot");
    expect(String(await user.downloads("Download dmesg-ramoops-0"))).toBe(`Panic#1 Part1\n${log}`);

    await user.drops(file("<img src=x>.log", log));
    await user.sees("Opened <img src=x>.log as a kernel log");
    await user.sees(log.trim(), user.card("<img src=x>.log"));
    expect(await user.page.locator("main img, main script").count()).toBe(0);
    expect(await user.page.title()).toBe("Crash logs · dryboot");
  });

  test("a trace asks for its map, and its flame graph zooms and searches", async () => {
    cli("profile --mmc 0=card.img --set bootdelay=0 -o profile");
    const user = await visit();
    await user.drops(join(folder, "profile/calls.bin"));
    await user.sees("calls.bin needs the System.map");
    await user.drops(join(folder, "profile/System.map"));
    const frame = (name: RegExp) => user.card("Flame graph").getByRole("button", { name }).first();
    const share = (name: RegExp) => frame(name).evaluate(({ style }) => Number.parseFloat(style.width));
    expect(await share(/boot.scr: /)).toBeLessThan(90);
    await frame(/boot.scr: /).click();
    await expect.poll(() => share(/boot.scr: /), { timeout: 30_000 }).toBe(100);
    await user.page.keyboard.press("ArrowDown");
    await user.sees(/^(?!.*boot.scr).*in itself/, user.page.locator(".flame-detail"));
    await user.page.getByLabel("Search functions").fill("MMC_READ");
    await user.sees(/Matches take [\d.]+ ms/);
    await user.presses("Zoom out");
    await expect.poll(() => share(/boot.scr: /), { timeout: 30_000 }).toBeLessThan(90);
  });

  test("runs PowerPC firmware, which answers the keyboard", async () => {
    const user = await visit();
    await user.presses(/^Run PowerPC firmware/);
    await user.seesOnConsole("Hello from a PowerPC 603e.");
    await user.page.locator(".xterm").click();
    await user.page.keyboard.type("ping");
    await user.seesOnConsole(/^ping/m);

    // li r3, 1, and then a word that is no instruction.
    await user.drops(file("rom.bin", Buffer.from(`${"00".repeat(0x100)}38600001`.padEnd(0x2000, "0"), "hex")));
    await user.sees("Opened rom.bin as PowerPC firmware");
    await user.seesOnConsole(/Stopped at [\d.]+ s of virtual time/);
  });

  test("a bad file gets the command line's message, and the board goes on", async () => {
    const user = await visit("#console?board=no-such-board");
    const alert = user.page.getByRole("alert");
    await user.sees('no board is called "no-such-board"', alert);
    await user.drops(file("typo.yaml", "version: 1\nextends: generic-arm64\nreservd: 1M\n"));
    await user.sees(cli("boot --board typo.yaml").stderr.replace("dryboot: ", "").trim(), alert);
    await user.drops(file("cut.scr", bootFiles["boot.scr"].subarray(0, 100)));
    await user.sees(cli("lint cut.scr").stderr.replace("dryboot: ", "").trim(), alert);
    await user.drops(file("noise.bin", new Random(5).bytes(5000)));
    await user.sees("noise.bin: not a disk image", alert);
    await user.page.getByLabel("Open noise.bin as").selectOption("ramoops");
    await user.sees("noise.bin: no ramoops zones were found", alert);
    await user.goesTo("Console");
    await user.types("version");
    await user.seesOnConsole(/=> version\s+U-Boot/);
  });

  test("works from a sub-path of a plain host, asks no other, and reaches the prompt in 300 KB", async () => {
    const served: string[] = [];
    const types = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };
    const host = createServer((request, response) => {
      const [url = ""] = request.url?.split("?") ?? [];
      const path = join(
        SITE,
        /^\/tools\/dryboot\/(.*)/.exec(url)?.[1] ?? "missing",
        url.endsWith("/") ? "index.html" : "",
      );
      if (!existsSync(path)) return void response.writeHead(404).end();
      served.push(path);
      response.writeHead(200, { "Content-Type": types[extname(path) as keyof typeof types] }).end(readFileSync(path));
    });
    onTestFinished(() => void host.close().closeAllConnections());
    await once(host.listen(0, "127.0.0.1"), "listening");
    const origin = `http://127.0.0.1:${(host.address() as AddressInfo).port}`;

    const user = await visit(`${origin}/tools/dryboot/`, { width: 400 });
    const asked: string[] = [];
    user.page.context().on("request", (request) => asked.push(new URL(request.url()).origin));
    await user.types("echo $board");
    await user.seesOnConsole(/^generic-arm64/m);
    const size = [...new Set(served)].reduce((sum, path) => sum + gzipSync(readFileSync(path)).length, 0);
    expect(size).toBeGreaterThan(100_000);
    expect(size).toBeLessThan(300_000);

    for (const view of ["Script", "Sweep", "Flash", "Hardware", "Crash logs", "Traces"]) {
      const before = served.length;
      await user.goesTo(view);
      await user.sees(new RegExp(view, "i"), user.page.locator("h1"));
      expect(served.length, `${view} loads on demand`).toBeGreaterThan(before);
      expect(await user.page.evaluate(() => document.documentElement.scrollWidth), `${view} fits`).toBe(400);
    }
    expect(new Set(asked)).toEqual(new Set([origin]));
    expect(readFileSync(join(SITE, "index.html"), "utf8")).toMatch(
      /Content-Security-Policy" content="default-src (&#39;|')none/,
    );
  });
});
