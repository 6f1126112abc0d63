// Small aids that every page shares. Each page works without them.
"use strict";

document.querySelector(".error-summary")?.focus();

if (matchMedia("(max-width: 44rem)").matches) {
  for (const details of document.querySelectorAll("[data-closed-on-phone]")) details.open = false;
}

document.addEventListener("change", (event) => {
  if (event.target.matches("[data-submit]")) event.target.form.requestSubmit();
});

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) window.print();
});

// An open menu closes on Escape, and when a click or the focus goes elsewhere.
for (const type of ["click", "focusin", "keydown"]) {
  document.addEventListener(type, ({ key, target }) => {
    for (const menu of document.querySelectorAll("[data-menu][open]")) {
      if (key === "Escape") menu.querySelector("summary").focus();
      if (key === "Escape" || !menu.contains(target)) menu.open = false;
    }
  });
}

// A table wider than the screen must be scrollable from the keyboard.
for (const table of document.querySelectorAll(".table")) {
  new ResizeObserver(() => {
    if (table.scrollWidth > table.clientWidth) table.tabIndex = 0;
    else table.removeAttribute("tabindex");
  }).observe(table);
}

// A part of the page that could not be loaded says so, until it can.
{
  const notices = new WeakMap();
  document.addEventListener("htmx:beforeOnLoad", ({ detail: { xhr, target } }) => {
    if (xhr.status < 500) notices.get(target)?.remove();
  });
  const explain = ({ detail: { xhr, target } }) => {
    if (xhr.status && xhr.status < 500) return;
    const isOurs = xhr.status === 503 && xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
    const notice = notices.get(target) ?? document.createElement("p");
    notice.className = "notice error";
    notice.setAttribute("role", "alert");
    notice.textContent = isOurs ? xhr.responseText : document.getElementById("connection-words").dataset.noAnswer;
    notices.set(target, notice);
    target.before(notice);
  };
  document.addEventListener("htmx:responseError", explain);
  document.addEventListener("htmx:sendError", explain);
}
