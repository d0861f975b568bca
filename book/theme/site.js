// Search, the menu, copying, and light or dark. A page can be read without any of it.
"use strict";
(() => {
  const root = document.documentElement;
  const MOST_RESULTS = 40;
  const one = (selector) => document.querySelector(selector);
  const element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };

  // Storage may be forbidden, as it is for files in some browsers.
  const stored = (use) => {
    try {
      return use(localStorage);
    } catch {
      return null;
    }
  };

  // This runs before the first paint, so that a dark page never flashes.
  root.classList.add("scripted");
  root.dataset.shade = stored((storage) => storage.getItem("shade")) ?? "";

  addEventListener("DOMContentLoaded", () => {
    setUpShade();
    setUpMenu();
    setUpCopying();
    setUpSearch();
    setUpKeys();
  });

  function setUpShade() {
    one(".shade").onclick = () => {
      const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
      root.dataset.shade = (root.dataset.shade || preferred) === "dark" ? "light" : "dark";
      stored((storage) => storage.setItem("shade", root.dataset.shade));
    };
  }

  function setUpMenu() {
    const [button, sidebar] = [one(".menu"), one(".sidebar")];
    const showCurrent = () => {
      const current = sidebar.querySelector("[aria-current]");
      if (current) sidebar.scrollTop = current.offsetTop - sidebar.clientHeight / 3;
    };
    addEventListener("click", ({ target }) => {
      const open = button.contains(target) && !root.classList.contains("menu-open");
      button.ariaExpanded = root.classList.toggle("menu-open", open);
      if (open) showCurrent();
    });
    showCurrent();
  }

  function setUpCopying() {
    for (const figure of document.querySelectorAll("figure.code")) {
      const button = element("button", { className: "copy", type: "button" }, "Copy");
      button.onclick = async () => {
        // Of a transcript, only the inputs are worth pasting.
        const code = figure.querySelector("code").cloneNode(true);
        const unwanted = code.querySelectorAll(".prompt, .output");
        unwanted.forEach((part) => part.remove());
        const text = unwanted.length ? code.textContent.replace(/^\s+/gm, "") : code.textContent;
        try {
          await navigator.clipboard.writeText(text);
          button.textContent = "Copied";
        } catch {
          getSelection().selectAllChildren(figure.querySelector("code"));
          button.textContent = "Selected";
        }
        setTimeout(() => (button.textContent = "Copy"), 1500);
      };
      figure.append(button);
    }
  }

  // Drops case and accents, but keeps the length, so that offsets fit the original.
  function fold(text) {
    return text.replace(/[A-Z]+|[^\0-\x7f]/gu, (found) => {
      const plain = found.toUpperCase().toLowerCase().normalize("NFD").replace(/[\u0300-\u036f]/g, "");
      return plain.length === found.length ? plain : found;
    });
  }

  function loadIndex() {
    return new Promise((onload, onerror) => {
      const src = `${root.dataset.root}assets/search-index.js`;
      document.head.append(element("script", { src, onload, onerror }));
    }).then(() =>
      window.searchIndex.map(([address, title, context, text]) => {
        text = text.normalize();
        return { address, title, context, text, foldedTitle: fold(title.normalize()), foldedText: fold(text) };
      }),
    );
  }

  // Words are matched as substrings, which suits languages that are written without blanks.
  function score(item, query, words) {
    let total = item.title.split(", ").includes(query) ? 200 : 0;
    if (item.foldedTitle.split(", ").includes(words.join(" "))) total += 100;
    for (const word of words) {
      const inTitle = item.foldedTitle.indexOf(word);
      const inText = item.foldedText.split(word, 6).length - 1;
      if (inTitle < 0 && inText === 0) return 0;
      total += inText + (inTitle < 0 ? 0 : inTitle === 0 ? 30 : 20);
    }
    return total + (item.foldedText.includes(words.join(" ")) ? 5 : 0);
  }

  function result(item, word) {
    const at = item.foldedText.indexOf(word);
    const [start, end] = at < 0 ? [0, 0] : [at, at + word.length];
    // A word that the extract would cut is left out.
    let [before, after] = [item.text.slice(Math.max(0, start - 50), start), item.text.slice(end, end + 100)];
    if (start > 50) before = before.replace(/^(\S{0,20} )?/, "…");
    if (end + 100 < item.text.length) after = after.replace(/( \S{0,20})?$/, "…");
    const extract = [before, element("mark", {}, item.text.slice(start, end)), after];
    return element("a", { href: root.dataset.root + item.address },
      element("b", {}, item.title), element("small", {}, item.context), element("span", {}, ...extract));
  }

  function setUpSearch() {
    const [form, input, results] = [one(".search"), one(".search input"), one(".results")];
    let index;
    const search = async () => {
      const items = await (index ??= loadIndex());
      const query = input.value.trim().normalize();
      const words = fold(query).split(/\s+/).filter(Boolean);
      const found = (words.length ? items : [])
        .map((item) => [score(item, query, words), item])
        .filter(([points]) => points > 0)
        .sort(([first], [second]) => second - first)
        .slice(0, MOST_RESULTS)
        .map(([, item]) => result(item, words[0]));
      results.replaceChildren(...(found.length ? found : [element("p", {}, "Nothing found.")]));
      results.hidden = !words.length;
    };
    input.oninput = input.onfocus = search;
    form.onsubmit = (event) => {
      event.preventDefault();
      search().then(() => results.querySelector("a")?.click());
    };
    form.onkeydown = (event) => {
      const stops = [input, ...results.querySelectorAll("a")];
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (step) {
        event.preventDefault();
        stops[stops.indexOf(document.activeElement) + step]?.focus();
      } else if (event.key === "Escape") {
        document.activeElement.blur();
        results.hidden = true;
      }
    };
    addEventListener("click", ({ target }) => (results.hidden ||= target !== input));
  }

  function setUpKeys() {
    addEventListener("keydown", (event) => {
      // In the search, and in a block that scrolls sideways, keys have their usual meaning.
      if (event.target.closest?.(".search, pre, .table, .display")) return;
      if (event.altKey || event.ctrlKey || event.metaKey) return;
      if (event.key === "/") {
        event.preventDefault();
        one(".search input").focus();
      }
      const turn = { ArrowLeft: "prev", ArrowRight: "next" }[event.key];
      if (turn && !event.shiftKey) one(`.turn [rel=${turn}]`)?.click();
    });
  }
})();
