// Offers names and functions under the field while they are typed.
// ↓ and ↑ choose, Enter or Tab takes the chosen one, Escape closes, and Ctrl+Space lists them all.

import { element } from "../elements.js";
import { functions, namesFor } from "./names.js";

const box = document.getElementById("offers");
const list = document.getElementById("offered");
const hint = box.querySelector("p");
// These take one name and nothing else, so their few names are listed at once.
const SHORT_LISTS = ["standard", "variables", "ranges"];
let field;
let offers = [];
let chosen = -1;

const beforeCaret = () => field.value.slice(0, field.selectionStart);

// What has been typed of the name at the caret.
function word() {
  if (SHORT_LISTS.includes(field.dataset.offers)) {
    return beforeCaret();
  }
  return beforeCaret().match(/(?<![\p{L}\p{N}_.])[\p{L}_][\p{L}\p{N}_.]*$/u)?.[0] ?? "";
}

// The function whose bracket is still open at the caret.
function enclosing() {
  const open = [];
  for (const [sign, name] of beforeCaret().matchAll(/([\p{L}\p{N}_]*)\(|\)/gu)) {
    if (sign === ")") {
      open.pop();
    } else {
      open.push(name);
    }
  }
  return functions.find(({ name }) => name === open.findLast(Boolean));
}

function matching(all) {
  const typed = word().toLowerCase();
  // In "97 nm" the letters are a unit.
  const isPlainSize = field.dataset.offers === "size" && /^[^=\p{L}]/u.test(field.value);
  if (isPlainSize || !(typed || all || field.value === "=")) {
    return [];
  }
  const names = namesFor(field);
  const starting = names.filter(({ name }) => name.toLowerCase().startsWith(typed));
  const holding = names.filter(({ name }) => typed.length > 2 && name.toLowerCase().indexOf(typed) > 0);
  const found = [...starting, ...holding];
  return found.length === 1 && (found[0].typed ?? found[0].name) === word() ? [] : found;
}

function choose(index) {
  chosen = index;
  for (const [position, option] of [...list.children].entries()) {
    option.ariaSelected = position === index;
  }
  list.children[index]?.scrollIntoView({ block: "nearest" });
  field.setAttribute("aria-activedescendant", list.children[index]?.id ?? "");
}

function close() {
  box.hidden = true;
  offers = [];
  field?.removeAttribute("aria-activedescendant");
}

function show(target, all) {
  field = target;
  offers = matching(all);
  const within = enclosing();
  list.replaceChildren(...offers.map(({ name, signature, help }, index) => {
    const option = element("li", { id: `offer-${index}`, role: "option" });
    option.append(
      element("code", { textContent: signature ?? name }),
      element("span", { textContent: help }),
    );
    return option;
  }));
  list.hidden = !offers.length;
  hint.textContent = within ? `${within.signature} · ${within.help}` : "";
  box.hidden = !offers.length && !within;
  field.setAttribute("aria-autocomplete", "list");
  field.setAttribute("aria-controls", list.id);
  choose(-1);
  const { left, top, bottom } = field.getBoundingClientRect();
  const fitsBelow = bottom + box.offsetHeight < innerHeight;
  box.style.left = `${Math.max(0, Math.min(left, innerWidth - box.offsetWidth - 20)) + scrollX}px`;
  box.style.top = `${(fitsBelow ? bottom : top - box.offsetHeight) + scrollY}px`;
}

function take({ name, typed }) {
  const end = field.selectionStart;
  field.setRangeText(typed ?? name, end - word().length, end, "end");
  if (field.dataset.offers === "size" && !field.value.startsWith("=")) {
    field.setRangeText("=", 0, 0, "preserve");
  }
  field.dispatchEvent(new Event("input", { bubbles: true }));
  if (!typed && !name.endsWith(".")) {
    close();
  }
}

document.addEventListener("input", ({ target }) => {
  if (target.dataset.offers && target === document.activeElement) {
    show(target, SHORT_LISTS.includes(target.dataset.offers) && !target.value);
  }
});

document.addEventListener("focusin", ({ target }) => {
  // In a table the arrows belong to the rows until something is typed.
  if (SHORT_LISTS.includes(target.dataset.offers) && !target.value && !target.closest("table")) {
    show(target, true);
  }
});
document.addEventListener("focusout", close);
document.addEventListener("click", ({ target }) => {
  if (SHORT_LISTS.includes(target.dataset.offers) && !target.value) {
    show(target, true);
  }
});

// Before a sheet takes the same keys for moving between its cells.
document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (!target.dataset.offers || event.isComposing) {
    return;
  }
  if (key === " " && event.ctrlKey) {
    show(target, true);
  } else if (key === "Escape" && !box.hidden) {
    close();
  } else if (key === "ArrowDown" && offers.length) {
    choose((chosen + 1) % offers.length);
  } else if (key === "ArrowUp" && offers[chosen]) {
    choose(chosen - 1);
  } else if (["Enter", "Tab"].includes(key) && offers[chosen]) {
    take(offers[chosen]);
  } else {
    if (["ArrowLeft", "ArrowRight", "ArrowUp", "Home", "End"].includes(key)) {
      close();
    }
    return;
  }
  event.preventDefault();
  event.stopPropagation();
}, true);

// On pressing, since a click would first take the focus from the field.
box.addEventListener("mousedown", (event) => {
  event.preventDefault();
  const offer = offers[[...list.children].indexOf(event.target.closest("li"))];
  if (offer) {
    take(offer);
  }
});
