// Drives a headless Chromium through its debugging pipe, with no package beyond Node itself.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as pause } from "node:timers/promises";

export async function launch(profile) {
  const flags = ["--headless", "--no-sandbox", "--remote-debugging-pipe", "--no-first-run",
    "--disable-background-networking", "--disable-component-update", `--user-data-dir=${profile}`];
  const browser = spawn("chromium", flags, { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
  const [waiting, requests, errors] = [new Map(), [], []];
  let [unread, lastId, sessionId] = ["", 0, undefined];

  browser.stdio[4].setEncoding("utf8").on("data", (data) => {
    const messages = (unread + data).split("\0");
    unread = messages.pop();
    for (const { id, result, error, method, params } of messages.map((text) => JSON.parse(text))) {
      waiting.get(id)?.(result, error);
      if (method === "Network.requestWillBeSent") requests.push(params.request.url);
      if (method === "Runtime.exceptionThrown") errors.push(params.exceptionDetails);
    }
  });
  const send = (method, params = {}) => new Promise((resolve, reject) => {
    waiting.set(++lastId, (result, error) => (error ? reject(new Error(error.message)) : resolve(result)));
    browser.stdio[3].write(`${JSON.stringify({ id: lastId, method, params, sessionId })}\0`);
  });

  const { targetId } = await send("Target.createTarget", { url: "about:blank" });
  ({ sessionId } = await send("Target.attachToTarget", { targetId, flatten: true }));
  await Promise.all(["Network", "Runtime", "Page"].map((domain) => send(`${domain}.enable`)));
  await send("Emulation.setFocusEmulationEnabled", { enabled: true });

  const page = {
    send, requests, errors,
    async value(expression) {
      const options = { expression, returnByValue: true, awaitPromise: true, userGesture: true };
      return (await send("Runtime.evaluate", options)).result.value;
    },
    async until(expression) {
      for (let tries = 0; tries < 400; tries++) {
        // Evaluation fails while a page is being replaced.
        if (await page.value(`document.readyState === "complete" && !!(${expression})`).catch(() => false)) return;
        await pause(50);
      }
      throw new Error(`never true: ${expression}`);
    },
    async open(url) {
      await send("Page.navigate", { url });
      await page.until(`location.href === ${JSON.stringify(url)}`);
    },
    resize: (width, height) =>
      send("Emulation.setDeviceMetricsOverride", { width, height, deviceScaleFactor: 1, mobile: width < 600 }),
    click: (selector) => page.value(`document.querySelector(${JSON.stringify(selector)}).click()`),
    press: (key) => send("Input.dispatchKeyEvent", { type: "keyDown", key, text: key === "Enter" ? "\r" : undefined }),
    type: (text) => send("Input.insertText", { text }),
    async close() {
      sessionId = undefined;
      send("Browser.close").catch(() => {});
      await once(browser, "exit");
    },
  };
  return page;
}
