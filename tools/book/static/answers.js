// The box under each exercise.
"use strict";

document.addEventListener("submit", (event) => {
  const form = event.target.closest("form.answer");
  if (!form) return;
  event.preventDefault();
  const { status, message } = Judge.check(form.querySelector("input").value, JSON.parse(form.dataset.exercise));
  const verdict = form.querySelector(".verdict");
  const word = { right: "Right", wrong: "Wrong" }[status] ?? "Not checked";
  verdict.textContent = `${VIBROLAB_CHECKER.signs[status]} ${word}. ${message}`.trim();
  verdict.style.borderColor = VIBROLAB_CHECKER.colours[status];
});

// A verdict must not stand beside an answer that it was not given for.
document.addEventListener("input", (event) => {
  const form = event.target.closest("form.answer");
  if (form) form.querySelector(".verdict").textContent = "";
});
