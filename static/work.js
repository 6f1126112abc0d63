// The count beside "My work". It is asked for once the page has loaded, so that no page waits for it.
"use strict";

{
  const badge = document.querySelector("[data-work-count]");
  const KEY = "work-count";
  // Only a followed link carries the count to the next page. After a form, a reload or Back it is asked for again.
  const CARRIED_MS = 60_000;
  let known = null;
  let turn = 0;

  function show(count, at) {
    known = { count, at };
    badge.textContent = count > 99 ? "99+" : count;
    badge.hidden = !count;
  }

  function forget() {
    known = null;
    return ++turn;
  }

  async function ask() {
    const mine = forget();
    const at = Date.now();
    const options = { redirect: "manual", priority: "low" };
    const answer = await fetch(badge.dataset.workCount, options).then((response) => response.json()).catch(() => null);
    if (mine !== turn) return;
    if (answer) show(answer.count, at);
    else badge.hidden = true;
  }

  // Storage may be switched off.
  function stored(use) {
    try {
      return use(sessionStorage);
    } catch {
      return null;
    }
  }

  if (badge) {
    const carried = stored((all) => JSON.parse(all.getItem(KEY)));
    stored((all) => all.removeItem(KEY));
    if (badge.dataset.counted) show(Number(badge.dataset.counted), Date.now());
    else if (carried?.to === location.pathname && Date.now() - carried.at < CARRIED_MS) show(carried.count, carried.at);
    else addEventListener("load", ask);

    document.addEventListener("click", (event) => {
      const to = event.target.closest("a[href]")?.pathname;
      if (to && known) stored((all) => all.setItem(KEY, JSON.stringify({ ...known, to })));
    });
    document.addEventListener("submit", () => {
      forget();
      stored((all) => all.removeItem(KEY));
    }, true);
    document.addEventListener("htmx:afterRequest", ({ detail }) => detail.requestConfig?.verb === "get" || ask());
    // Also fires for a page that Back restores. The person may have acted in another tab meanwhile.
    document.addEventListener("visibilitychange", () => document.hidden || ask());
  }
}
