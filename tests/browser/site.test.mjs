// Search, navigation and live reload in Chromium: TRANSCAS=path/to/binary node --test THIS-FILE
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { pathToFileURL } from "node:url";
import { launch } from "./chromium.mjs";

const folder = mkdtempSync(join(tmpdir(), "transcas-"));
const write = (name, text) => writeFileSync(join(folder, name), text);
const site = (name) => pathToFileURL(join(folder, "site", name)).href;
const heading = (text) => `document.querySelector("h1")?.textContent.includes("${text}")`;
const visible = (selector) => `document.querySelector("${selector}").checkVisibility()`;

describe("a woven site", () => {
  let page, server, port;

  before(async () => {
    mkdirSync(join(folder, "guide"));
    write("private.txt", "not for the preview");
    write("guide/index.md", "# Guide\n\n- [Rings](rings.md)\n- [Words](words.md)\n");
    write("guide/rings.md", `# Rings\n\n$$${"\\frac{a}{b}+".repeat(40)}1$$\n\n` +
      `\`\`\`ys\nIn> 1 + 1\nOut> ${"2".repeat(200)};\n\`\`\`\n`);
    write("guide/words.md", "# Words\n\n## French\n\nUn théorème.\n\n## Russian\n\nМногочлен.\n\n" +
      "## Japanese\n\nこれは多項式です。\n");
    write("one.txt", "\t\t\tFirst\n*CMD Go --- moves\n*SEE Stop\n");
    write("two.txt", "\t\t\tSecond\nStop, stop and stop.\n*CMD Stop --- halts\n");
    const options = { cwd: folder, stdio: ["ignore", "pipe", "ignore"] };
    execFileSync(process.env.TRANSCAS, ["weave", "guide", "one.txt", "two.txt", "--strict", "-o", "site"], options);
    server = spawn(process.env.TRANSCAS, ["serve", "guide", "one.txt", "--port", "0"], options);
    port = /127\.0\.0\.1:(\d+)/.exec((await once(server.stdout, "data"))[0])[1];
    page = await launch(join(folder, "profile"));
    await page.resize(1200, 800);
  });

  after(async () => {
    server?.kill();
    await page?.close();
    rmSync(folder, { recursive: true, maxRetries: 10 });
  });

  it("is walked by its links and keys", async () => {
    await page.open(site("guide/index.html"));
    await page.click("[rel=next]");
    await page.until(heading("Rings"));
    await page.press("ArrowRight");
    await page.until(heading("Words"));
    await page.click("[rel=prev]");
    await page.until(heading("Rings"));
    await page.click(".sidebar .others a");
    await page.until(heading("one"));
    await page.click(".sidebar a[href='first.html']");
    await page.until(heading("First"));
    await page.click(".see a");
    await page.until(`location.href === "${site("two/second.html")}#Stop"`);
  });

  it("is searched from a file, in any language", async () => {
    const places = { THEOREME: "words.html#french", многочлен: "#russian", 多項式: "#japanese", Stop: "#Stop" };
    for (const [query, place] of Object.entries(places)) {
      await page.open(site("one/first.html"));
      await page.press("/");
      await page.type(query);
      await page.until(visible(".results"));
      await page.press("Enter");
      await page.until(`location.href.endsWith("${place}")`);
    }
  });

  it("copies the inputs of a transcript, and remembers the dark", async () => {
    await page.open(site("guide/rings.html"));
    await page.value("navigator.clipboard.writeText = async (text) => (window.copied = text)");
    await page.click(".copy");
    assert.equal(await page.value("copied"), "1 + 1\n");
    const colour = () => page.value("getComputedStyle(document.body).backgroundColor");
    const light = await colour();
    await page.click(".shade");
    await page.open(site("guide/words.html"));
    assert.notEqual(await colour(), light);
  });

  it("fits a phone", async () => {
    await page.resize(360, 700);
    await page.open(site("guide/rings.html"));
    assert.equal(await page.value("document.documentElement.scrollWidth"), 360);
    assert.equal(await page.value(visible(".sidebar")), false);
    await page.click(".menu");
    assert.equal(await page.value(visible(".sidebar")), true);
  });

  it("asks the network for nothing, and raises no error", () => {
    assert.ok(page.requests.some((url) => url.endsWith(".woff2")));
    assert.deepEqual(page.requests.filter((url) => !/^(file|data):/.test(url)), []);
    assert.deepEqual(page.errors, []);
  });

  it("reloads in the preview after a save, a fault and a new page", async () => {
    await page.open(`http://127.0.0.1:${port}/guide/rings.html`);
    write("guide/rings.md", "# Fields\n");
    await page.until(heading("Fields"));
    write("one.txt", "*INCLUDE one\n");
    await page.until(`document.querySelector("[role=alert]")?.textContent.includes("include cycle")`);
    write("one.txt", "Mended.\n");
    await page.until(`!document.querySelector("[role=alert]")`);
    write("guide/new.md", "# Novelty\n");
    await page.until(`document.querySelector(".sidebar").textContent.includes("Novelty")`);
  });

  it("is all that the preview serves", async () => {
    const status = async (path, headers) => {
      const [reply] = await once(get({ host: "127.0.0.1", port, path, headers }), "response");
      return reply.resume().statusCode;
    };
    assert.equal(await status("/assets/style.css"), 200);
    for (const path of ["/private.txt", "/../private.txt", "/assets/%2e%2e/%2e%2e/private.txt", "/guide/rings.md"]) {
      assert.equal(await status(path), 404, path);
    }
    assert.equal(await status("/", { Host: "example.org" }), 403);
  });
});
