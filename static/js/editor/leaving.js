// Asks before the page is left with changes that are not saved.

const form = document.getElementById("form");
let isUnsaved = "refused" in form.dataset;

for (const kind of ["input", "change"]) {
  form.addEventListener(kind, ({ target }) => {
    isUnsaved ||= target.name !== "both_languages";
  });
}
form.addEventListener("submit", () => {
  isUnsaved = false;
});
addEventListener("beforeunload", (event) => {
  if (isUnsaved) {
    event.preventDefault();
  }
});
