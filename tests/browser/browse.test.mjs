// The source browser in Chromium: SITE=folder node --test THIS-FILE, on a site of Maxima's sources.
// With SCREENSHOT=file.png it also saves what a definition looks like.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { pathToFileURL } from "node:url";
import { launch } from "./chromium.mjs";

const profile = mkdtempSync(join(tmpdir(), "transcas-"));
const target = `document.querySelector(":target")`;

describe("a browsed code base", () => {
  let page;

  before(async () => {
    page = await launch(profile);
    await page.resize(1500, 900);
    await page.open(pathToFileURL(join(process.env.SITE, "index.html")).href);
  });

  after(async () => {
    await page?.close();
    rmSync(profile, { recursive: true, maxRetries: 10 });
  });

  it("finds a definition, which stands beside its translation", async () => {
    await page.press("/");
    await page.type("ptimes");
    await page.until(`document.querySelector(".results").checkVisibility()`);
    await page.press("Enter");
    await page.until(`${target}?.textContent.includes("(defun ptimes ")`);
    const translation = `${target}.closest(".row").querySelector(".translation")`;
    assert.match(await page.value(`${translation}.textContent`), /^ptimes\(/m);
    assert.ok(await page.value(`${translation}.offsetLeft > ${target}.offsetLeft + 300`));
    if (process.env.SCREENSHOT) {
      const { data } = await page.send("Page.captureScreenshot");
      writeFileSync(process.env.SCREENSHOT, data, "base64");
    }
  });

  it("goes to the callers, to one of them, and back by its call", async () => {
    await page.click(":target .defined");
    await page.until(`${target}?.closest(".callers")`);
    await page.click("dt:has(:target) + dd a");
    await page.until(`${target}?.closest(".source")`);
    await page.value(`[...${target}.closest(".source").querySelectorAll("a")]
      .find((link) => link.textContent === "ptimes").click()`);
    await page.until(`${target}?.textContent.includes("(defun ptimes ")`);
  });

  it("asks the network for nothing, and raises no error", () => {
    assert.deepEqual(page.requests.filter((url) => !/^(file|data):/.test(url)), []);
    assert.deepEqual(page.errors, []);
  });
});
