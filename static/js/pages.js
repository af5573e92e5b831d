// What every page shares.

export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";

// The token is read each time, since signing in again in another tab replaces it.
document.addEventListener("htmx:configRequest", (event) => {
  event.detail.headers["X-CSRFToken"] = csrfToken();
});

// After a sign-in has expired, the answer is the sign-in page, which does not belong inside this one.
document.addEventListener("htmx:beforeSwap", (event) => {
  if (new URL(event.detail.xhr.responseURL).pathname === document.body.dataset.signIn) event.preventDefault();
});

document.addEventListener("change", ({ target }) => {
  if (target.matches(".toolbar select")) target.form.requestSubmit();
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  const declined = form.dataset.confirm && !confirm(form.dataset.confirm);
  const doubleClick = Date.now() - Number(form.dataset.sentAt ?? 0) < 2000;
  if (declined || doubleClick) event.preventDefault();
  else form.dataset.sentAt = Date.now();
});

const zone = document.querySelector("body.alone select[name=time_zone]");
const here = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (zone?.value === "UTC" && [...zone.options].some((option) => option.value === here)) zone.value = here;

document.querySelector("form.form [aria-invalid=true]:is(input, select, textarea)")?.focus();
