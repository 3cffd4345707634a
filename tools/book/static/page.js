"use strict";

document.addEventListener("DOMContentLoaded", () => {
  for (const heading of document.querySelectorAll("table.docutils th:nth-child(2):last-child")) {
    if (heading.textContent.trim() === "Reason") heading.closest("table").classList.add("steps"); // see book.css
  }

  // From disk, a browser would show the notebook's text in place of saving it.
  const link = document.querySelector("a.download");
  if (!link || location.protocol !== "file:") return;
  link.onclick = async (event) => {
    event.preventDefault();
    const name = link.href.split("/").pop();
    const notebook = await unpack(`${document.documentElement.dataset.content_root}_static/notebooks/${name}.js`);
    const href = URL.createObjectURL(new Blob([notebook], { type: "application/x-ipynb+json" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
  };
});
