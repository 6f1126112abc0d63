// Keeps what is typed into a form[data-draft] on this device until the server says that it is saved.
// The form is sent from here, so that a dead server gives a message and not the browser's error page.
"use strict";

(() => {
  const KEPT_MS = 3 * 24 * 3600 * 1000;
  const SLOW_MS = 4000;
  const PATIENCE_MS = 120000;
  const words = document.getElementById("connection-words").dataset;
  const mine = `draft:${words.person}:`;
  const here = mine + location.pathname + location.search;
  const theForm = () => document.querySelector("form[data-draft]");
  let sending = false;
  let unconfirmed = false;

  // Storage may be forbidden or full. The form works all the same.
  function stored(action, otherwise) {
    try {
      return action(localStorage);
    } catch {
      return otherwise;
    }
  }
  const keys = (start) => stored((all) => Object.keys(all).filter((key) => key.startsWith(start)), []);
  const read = (key) => stored((all) => JSON.parse(all.getItem(key)));
  const forget = (key) => stored((all) => all.removeItem(key));

  const isTick = (field) => field.type === "checkbox" || field.type === "radio";
  const fieldsOf = (form) =>
    [...form.querySelectorAll("input[name], select[name], textarea[name]")].filter(
      (field) => !["password", "file"].includes(field.type) && field.name !== "csrfmiddlewaretoken",
    );

  // Hidden fields too: their keys make sending twice harmless, and their versions reveal somebody else's edit.
  function keep(form) {
    const values = fieldsOf(form).filter((field) => !isTick(field) || field.checked).map((field) => [field.name, field.value]);
    const title = [document.querySelector("h1").textContent, form.dataset.draft].filter(Boolean).join(" · ");
    stored((all) => all.setItem(here, JSON.stringify({ at: Date.now(), title, values, unconfirmed })));
  }

  function bringBack(form, draft) {
    for (const field of fieldsOf(form)) {
      const values = draft.values.filter(([name]) => name === field.name).map(([, value]) => value);
      const [property, value] = isTick(field) ? ["checked", values.includes(field.value)] : ["value", values[0]];
      if (value === undefined || field[property] === value) continue;
      field[property] = value;
      field.closest("details")?.setAttribute("open", "");
    }
    unconfirmed = draft.unconfirmed;
    keep(form);
  }

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function offer(key, draft) {
    const when = new Date(draft.at).toLocaleString(document.documentElement.lang === "uk" ? "uk" : "en-GB", { dateStyle: "short", timeStyle: "short" });
    const text = `${draft.unconfirmed ? words.sent : words.unsent} ${draft.title}, ${when}`;
    const take = key === here
      ? element("button", { type: "button", className: "button", onclick: accept }, words.bringBack)
      : element("a", { className: "button", href: `${key.slice(mine.length)}#draft` }, words.bringBack);
    const discard = element("button", { type: "button", className: "button", onclick: refuse }, words.discard);
    const box = element("div", { className: "draft no-print" }, element("p", {}, text), take, discard);
    box.setAttribute("role", "status");
    document.querySelector("main").prepend(box);
    if (key === here && location.hash === "#draft") accept();

    function accept() {
      bringBack(theForm(), draft);
      box.replaceChildren(element("p", { tabIndex: -1 }, draft.unconfirmed ? `${words.unknown} ${words.stays}` : words.broughtBack));
      box.firstChild.focus();
    }
    function refuse() {
      if (read(key)?.at === draft.at) forget(key); // not what was typed since
      box.remove();
    }
  }

  function say(form, text, level) {
    form.querySelector("[data-sending]")?.remove();
    const notice = element("p", { className: `notice ${level}` }, text);
    notice.setAttribute("role", "alert");
    notice.dataset.sending = "";
    [...form.querySelectorAll(".actions")].pop().before(notice);
    notice.scrollIntoView({ block: "center" });
  }

  async function send(form) {
    // Line ends as a browser would send them: the same content must make the same record either way.
    const body = new URLSearchParams([...new FormData(form)].map(([name, value]) => [name, value.replace(/\r?\n/g, "\r\n")]));
    const request = { method: "POST", body, headers: { "Sent-By-Script": "1" }, redirect: "manual", signal: AbortSignal.timeout?.(PATIENCE_MS) };
    const response = await fetch(location.href, request);
    return { response, text: await response.text() };
  }

  function showErrors(html) {
    const page = new DOMParser().parseFromString(html, "text/html");
    document.title = page.title;
    document.querySelector("main").replaceWith(page.querySelector("main"));
    (document.querySelector(".error-summary") ?? document.querySelector("form[data-draft] [type=submit]"))?.focus();
  }

  async function submit(form) {
    const earlier = unconfirmed;
    sending = unconfirmed = true;
    keep(form);
    const slow = setTimeout(() => say(form, words.waiting, "warning"), SLOW_MS);
    const { response, text } = await send(form).catch(() => ({}));
    clearTimeout(slow);
    if (response?.headers.has("Saved-Go-To")) {
      forget(here);
      location.assign(response.headers.get("Saved-Go-To"));
      return;
    }
    sending = false;
    if (!response || response.status >= 500) {
      const isOurs = response?.status === 503 && response.headers.get("Content-Type")?.startsWith("text/plain");
      say(form, `${isOurs ? text : words.unknown} ${words.stays}`, "error");
      return;
    }
    unconfirmed = earlier;
    if (response.status === 200) showErrors(text);
    keep(theForm() ?? form);
    // Signed out, or no longer allowed: nothing was saved, and the server's own page says why.
    if (response.status !== 200) HTMLFormElement.prototype.submit.call(form);
  }

  document.addEventListener("input", (event) => {
    if (!sending && event.target.form?.matches("[data-draft]")) keep(event.target.form);
  });
  document.addEventListener("click", (event) => {
    if (event.target.closest("form[data-draft] [data-cancel]")) forget(here);
  });
  document.addEventListener("submit", (event) => {
    if (event.target.matches("[data-sign-out]")) keys(mine).forEach(forget);
    if (!event.target.matches("[data-draft]")) return;
    event.preventDefault();
    if (!sending) submit(event.target);
  });
  addEventListener("pageshow", () => (sending = false));

  for (const notice of document.querySelectorAll("[data-saved]")) forget(mine + notice.dataset.saved);
  for (const key of keys("draft:")) {
    const draft = read(key);
    if (!(draft?.at > Date.now() - KEPT_MS)) forget(key);
    else if (key.startsWith(mine) && (theForm() ? key === here : key !== here)) offer(key, draft);
  }
})();
